// Node takes about a millisecond to load each ES module, and a SOAP client has over 300. So the modules that tsc has
// written to a package's `build` are joined into a few files in its `dist`. Nothing is minified.
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { filesIn, readManifest, writeIfChanged } from './packages.js';

/** So that the maps of the joined files lead to the sources. */
const withMaps = {
  name: 'with-maps',
  load: (path) => ({ code: readFileSync(path, 'utf8'), map: readFileSync(`${path}.map`, 'utf8') }),
};

/** Node reads ASCII without comments a fifth more quickly. The sources are packed too, for readers. */
const withoutComments = {
  name: 'without-comments',
  renderChunk: async (code) => (await import('esbuild')).transform(code, { sourcemap: true }),
};

const isLibrary = (specifier) => !specifier.startsWith('.') && !existsSync(specifier);
const isCommonJs = (path) => path.endsWith('.cjs');

/** Whether tsc has written nothing since a package was last joined. */
export function isJoined(folder) {
  const modified = (...path) => statSync(join(folder, ...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const joined = modified('dist/index.js');
  const modules = filesIn(join(folder, 'build')).filter((file) => /\.c?js$/.test(file));
  return modules.every((file) => modified('build', file) < joined);
}

/** Writes a package's JavaScript, and removes any other that is in its `dist`. */
export async function joinModules(folder) {
  const [modules, output] = [join(folder, 'build'), join(folder, 'dist')];
  const entryPoints = Object.values(readManifest(folder).exports).flatMap((target) => target.default ?? []);
  const { rollup } = await import('rollup');
  const bundle = await rollup({
    input: entryPoints.map((path) => join(modules, basename(path))),
    external: (specifier) => isLibrary(specifier) || isCommonJs(specifier),
    treeshake: false,
    plugins: [withMaps, withoutComments],
    // tsc's helper for decorators asks for `this`, and does without.
    onwarn: (warning, print) => warning.code === 'THIS_IS_UNDEFINED' || print(warning),
  });
  const generated = await bundle.generate({
    dir: output,
    chunkFileNames: 'shared-[name].js',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
    sourcemap: true,
    sourcemapExcludeSources: true,
  });
  const current = new Map([
    ...generated.output.map(({ fileName, code, source }) => [fileName, code ?? source]),
    ...filesIn(modules)
      .filter((file) => /\.cjs(\.map)?$/.test(file))
      .map((file) => [file, readFileSync(join(modules, file), 'utf8')]),
  ]);
  for (const [file, content] of current) writeIfChanged(join(output, file), content);
  for (const file of filesIn(output)) {
    if (/\.c?js(\.map)?$/.test(file) && !current.has(file)) rmSync(join(output, file));
  }
}
