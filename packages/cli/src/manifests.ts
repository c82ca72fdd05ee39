import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** What the command reads of a package.json. */
export interface Manifest {
  readonly type?: string;
  readonly name?: string;
  readonly version?: string;
  readonly dependencies?: object;
  readonly devDependencies?: object;
  readonly peerDependencies?: object;
}

/** The package.json of a folder and of each folder above it, the nearest first. */
export function* manifestsFrom(folder: string): Generator<Manifest, undefined> {
  const path = resolve(folder, 'package.json');
  if (existsSync(path)) yield JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, '')) as Manifest;
  const parent = resolve(folder, '..');
  if (parent !== dirname(path)) yield* manifestsFrom(parent);
}

/** The package that this command came in: `@phasewire/cli`, or `phasewire` when it was installed from git. */
export function ownManifest(): Manifest {
  return manifestsFrom(import.meta.dirname).next().value ?? {};
}
