// The packages of this repository, for the scripts and tests that treat them all alike.
import { existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** Each package's name without the scope, its folder and its package.json. */
export const packages = readdirSync(join(root, 'packages'))
  .map((name) => ({ name, folder: join(root, 'packages', name) }))
  .filter(({ folder }) => existsSync(join(folder, 'package.json')))
  .map(({ name, folder }) => ({ name, folder, manifest: readManifest(folder) }));

/** The files in a folder and below it, relative to it. */
export function filesIn(folder) {
  return readdirSync(folder, { recursive: true }).filter((file) => statSync(join(folder, file)).isFile());
}

/** Leaves a file that has this content as it is, but for its date, since a running program may be reading it. */
export function writeIfChanged(path, content) {
  if (existsSync(path) && readFileSync(path, 'utf8') === content) utimesSync(path, new Date(), new Date());
  else writeFileSync(path, content);
}
