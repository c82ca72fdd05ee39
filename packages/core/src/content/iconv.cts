// CommonJS, since only `require` loads a module at first use without waiting, in a way that bundlers follow.
// Under a loader such as tsx, only `module.require` is the whole of it.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import type Library = require('iconv-lite');

let loaded: typeof Library | undefined;

/** Gives iconv-lite, and loads it the first time. */
export = (): typeof Library => (loaded ??= module.require('iconv-lite') as typeof Library);
