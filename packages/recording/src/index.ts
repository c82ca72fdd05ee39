export { recordTo, type RecordOptions } from './record.js';
export { replayFrom, type ReplayOptions } from './replay.js';
