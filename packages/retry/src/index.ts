export type { Failure, RetryOptions } from './options.js';
export { retry } from './retry.js';
