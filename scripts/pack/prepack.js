// Each package's `prepack` script.
import { join } from 'node:path';
import { readManifest } from '../packages.js';
import { build } from './build.js';
import { addCommonJs } from './commonjs.js';

const folder = process.cwd();
const entryPoints = Object.values(readManifest(folder).exports).flatMap((target) => target.default ?? []);

await build([folder]);
await addCommonJs(
  join(folder, 'dist'),
  entryPoints.map((path) => join(folder, path)),
);
