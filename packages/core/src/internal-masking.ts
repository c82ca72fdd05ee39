// What logging() shares with the default onError. It is no part of the API, and is apart from `/internal` so that a
// program which logs nothing does not load it.
export { summarize, THROWN_VALUE } from './masking/error-summary.js';
export { Masker } from './masking/masker.js';
export { MASK } from './masking/ranges.js';
