// Bundles the explorer's page, with its libraries and their licences, into one file of its package.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { licencesOf } from './licences.js';
import { root, writeIfChanged } from './packages.js';

const TYPES = { html: 'text/html', svg: 'image/svg+xml', css: 'text/css', js: 'text/javascript' };

/** The package that has a page. */
export const EXPLORER = join(root, 'packages/explorer');

export async function buildPage() {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [join(EXPLORER, 'page/main.tsx')],
    bundle: true,
    format: 'esm',
    minify: true,
    metafile: true,
    write: false,
  });
  const licences = licencesOf(Object.keys(metafile.inputs)).join('\n\n').replaceAll('*/', '* /');
  const read = (name) => readFileSync(join(EXPLORER, 'page', name), 'utf8');
  const assets = {
    '/': [TYPES.html, read('index.html')],
    '/icon.svg': [TYPES.svg, read('icon.svg')],
    '/style.css': [TYPES.css, read('style.css')],
    '/main.js': [TYPES.js, `${outputFiles[0].text}\n/*!\n${licences}*/\n`],
  };
  writeIfChanged(join(EXPLORER, 'dist/page.json'), JSON.stringify(assets));
}
