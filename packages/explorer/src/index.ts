export { type Explorer, startExplorer } from './explorer.js';
export type { ExplorerOptions } from './options.js';
