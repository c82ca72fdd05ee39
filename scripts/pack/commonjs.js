// Jest cannot load ES modules, so each module that is packed gets a CommonJS twin, NAME.cjs. Node never loads those.
import { writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { filesIn } from '../packages.js';
import { convertDependencies, convertedPath, ES_ONLY } from './es-only-dependencies.js';

const OPTIONS = {
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  keepNames: true,
  // Jest refuses `import()` too.
  supported: { 'dynamic-import': false },
  define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
  logOverride: { 'empty-import-meta': 'error' },
};

/** Keeps each module a file of its own, and points its imports at twins. */
function importingTwins(output, esOnlyInUse) {
  function twinOf(specifier, importer) {
    if (specifier.startsWith('.')) return specifier.replace(/\.js$/, '.cjs');
    if (!ES_ONLY.includes(specifier)) return specifier;
    esOnlyInUse.add(specifier);
    return `./${relative(dirname(importer), convertedPath(output, specifier)).replaceAll(sep, '/')}`;
  }
  const resolve = ({ kind, path, importer }) =>
    kind === 'entry-point' ? undefined : { path: twinOf(path, importer), external: true };
  return { name: 'importing-twins', setup: (builder) => builder.onResolve({ filter: /./ }, resolve) };
}

/** Both forms have one set of types, as they have one set of classes in Node. */
function writeDeclaration(entryPoint) {
  const lines = [
    '// @ts-ignore With `module: node16`, TypeScript does not know that Node can require an ES module.',
    `export * from './${basename(entryPoint)}';`,
  ];
  writeFileSync(entryPoint.replace(/\.js$/, '.d.cts'), `${lines.join('\n')}\n`);
}

/** Writes the twins of all modules in a folder, and declarations for those that are entry points. */
export async function addCommonJs(output, entryPoints) {
  const modules = filesIn(output).filter((file) => file.endsWith('.js'));
  const esOnlyInUse = new Set();
  await build({
    ...OPTIONS,
    absWorkingDir: output,
    entryPoints: modules.map((file) => join(output, file)),
    outbase: output,
    outdir: output,
    outExtension: { '.js': '.cjs' },
    plugins: [importingTwins(output, esOnlyInUse)],
  });
  if (esOnlyInUse.size > 0) await convertDependencies(output, [...esOnlyInUse].sort(), OPTIONS);
  for (const entryPoint of entryPoints) writeDeclaration(entryPoint);
}
