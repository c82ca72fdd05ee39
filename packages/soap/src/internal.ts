// What the command and WS-Security need. It is not part of the API.
export { SIGNED_HEADERS } from './addressing/headers.js';
export { sampleEnvelope } from './envelope/sample-envelope.js';
