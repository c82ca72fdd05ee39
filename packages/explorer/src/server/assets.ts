import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';

/** The page's files by their paths, each with its type and its text. */
type Assets = Partial<Record<string, readonly [type: string, text: string]>>;

/** The build puts them beside the joined modules, in one file that no tool takes for a module of Node's. */
const FOLDER =
  basename(import.meta.dirname) === 'server' ? join(import.meta.dirname, '../../dist') : import.meta.dirname;

let assets: Promise<Assets> | undefined;

/** The type and the text of one of the page's files. */
export async function assetAt(path: string): Promise<Assets[string]> {
  // The build has written it.
  assets ??= readFile(join(FOLDER, 'page.json'), 'utf8').then((text) => JSON.parse(text) as Assets);
  return (await assets)[path];
}
