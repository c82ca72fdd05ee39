export { decompress, gzip, type GzipOptions } from './compression.js';
export { fixedLength } from './fixed-length.js';
export { createHandler, type Handler, type HandlerOptions } from './server/handler.js';
export type { Authentication, NetworkOptions } from './client/network.js';
export { type Progress, progress } from './progress.js';
export { HttpRequest } from './server/serve-request.js';
export { HttpTransport } from './client/transport.js';
