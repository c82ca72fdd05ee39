export type { AttachmentSummary, ErrorSummary, LogEvent } from './event.js';
export { logging, type LoggingOptions } from './logging.js';
export type { MaskOptions } from './masking/mask-options.js';
export { createMasking, type Masking } from './masking/masking.js';
export { formatEvent, type Logger, type LogSink } from './sinks.js';
