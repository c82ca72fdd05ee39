export type { FailedAttempt, RetryOptions } from './options.js';
export { retry } from './retry.js';
