// An install from git gives the root package alone, so that package holds all the others, in dist/NAME/.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { importsIn } from '../imports.js';
import { filesIn, packages, root } from '../packages.js';
import { build } from './build.js';
import { addCommonJs } from './commonjs.js';

const SCOPE = '@phasewire/';
const output = join(root, 'dist');

function withRelativeImports(path, text) {
  const siblings = importsIn(path, text).filter(({ specifier }) => specifier.startsWith(SCOPE));
  let rewritten = text;
  for (const { specifier, start, end } of siblings.toReversed()) {
    const [name, entry = 'index'] = specifier.slice(SCOPE.length).split('/');
    const replacement = relative(dirname(path), join(output, name, `${entry}.js`)).replaceAll(sep, '/');
    rewritten = rewritten.slice(0, start) + replacement + rewritten.slice(end);
  }
  return rewritten;
}

/** The maps describe the text before it was rewritten, and sources that this form does not have. */
function withoutMap(text) {
  return text.replace(/\/\/# sourceMappingURL=\S+\s*$/, '');
}

function copyPackage({ name, folder }) {
  const modules = filesIn(join(folder, 'dist')).filter((file) => /\.(c?[jt]s|json)$/.test(file));
  for (const file of modules) {
    const target = join(output, name, file);
    const text = readFileSync(join(folder, 'dist', file), 'utf8');
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, file.endsWith('.json') ? text : withRelativeImports(target, withoutMap(text)));
  }
}

export async function buildGitForm() {
  await build(packages.map(({ folder }) => folder));
  rmSync(output, { recursive: true, force: true });
  for (const entry of packages) copyPackage(entry);
  await addCommonJs(
    output,
    packages.map(({ name }) => join(output, name, 'index.js')),
  );
}
