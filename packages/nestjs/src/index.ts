export { PhasewireModule } from './module.js';
export type { AsyncOptions, FeatureOptions, RootOptions } from './options.js';
