export { decompress, gzip, type GzipOptions } from './compression.js';
export { createHandler, type Handler, type HandlerOptions, HttpRequest } from './handler.js';
export { type Authentication, NETWORK_OPTIONS, type NetworkOptions } from './network.js';
export { HttpTransport } from './transport.js';
export { fixedLength } from './fixed-length.js';
export { type Progress, progress } from './progress.js';
