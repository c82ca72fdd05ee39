export { decompress, gzip, type GzipOptions } from './features/compression.js';
export { fixedLength } from './features/fixed-length.js';
export { createFetchHandler, type FetchHandler, type FetchHandlerOptions } from './server/fetch-handler.js';
export { FetchRequest } from './server/fetch/serve-request.js';
export { createHandler, type Handler, type HandlerOptions, type Http2Handler } from './server/handler.js';
export type { Authentication, NetworkOptions } from './client/network.js';
export { type Progress, progress } from './features/progress.js';
export { HttpRequest } from './server/node/serve-request.js';
export { HttpTransport } from './client/transport.js';
