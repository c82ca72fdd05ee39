// The step of `npm run build` that follows tsc.
import { isJoined, joinModules } from './join-modules.js';
import { packages } from './packages.js';

for (const { folder } of packages) if (!isJoined(folder)) await joinModules(folder);
