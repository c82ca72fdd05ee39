// A CommonJS twin cannot require a dependency that is an ES module only, so a converted copy is packed beside it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../packages.js';

/** The dependencies that have no CommonJS form. The Jest test in test/install fails on one that is missing here. */
export const ES_ONLY = ['@peculiar/asn1-schema', '@peculiar/asn1-x509'];

/** The module that stands for a dependency, in a build's folder. */
export function convertedPath(output, name) {
  return join(output, 'converted', `${name.replace('@', '').replace('/', '-')}.cjs`);
}

function licencesOf(inputs) {
  const folders = inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);
  return [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (file === undefined) throw new Error(`${folder} has no licence file to pack with its code`);
    return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(root, folder, file), 'utf8')}`;
  });
}

/** They go into one bundle, because they share state. */
export async function convertDependencies(output, names, options) {
  const contents = names.map((name) => `export * as '${name}' from '${name}';`).join('\n');
  const { metafile } = await build({
    ...options,
    absWorkingDir: root,
    stdin: { contents, resolveDir: root },
    outfile: convertedPath(output, 'all'),
    metafile: true,
  });
  for (const name of names) {
    writeFileSync(convertedPath(output, name), `module.exports = require('./all.cjs')['${name}'];\n`);
  }
  writeFileSync(
    join(output, 'converted/LICENSES.txt'),
    licencesOf(Object.keys(metafile.inputs)).join('\n\n'),
  );
}
