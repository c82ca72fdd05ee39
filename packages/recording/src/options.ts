import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PhasewireError } from '@phasewire/core';

/** The absolute path of a folder of recordings. */
export function pathOf(folder: string | URL): string {
  if (folder instanceof URL) return fileURLToPath(folder);
  if (typeof folder === 'string' && folder !== '') return resolve(folder);
  throw new PhasewireError('INVALID_OPTION', 'Recordings need the path of a folder');
}

/** Checks the option `ignore`. */
export function ignoredNames(given: unknown = []): string[] {
  if (Array.isArray(given) && given.every((name) => typeof name === 'string')) return [...given];
  throw new PhasewireError('INVALID_OPTION', 'ignore is a list of names');
}
