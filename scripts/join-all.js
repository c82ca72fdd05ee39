// The steps of `npm run build` that follow tsc.
import { buildPage } from './build-page.js';
import { isJoined, joinModules } from './join-modules.js';
import { packages } from './packages.js';

for (const { folder } of packages) if (!isJoined(folder)) await joinModules(folder);
await buildPage();
