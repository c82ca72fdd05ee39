import { createRequire } from 'node:module';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

/** By `require`, since an import has the compiler's nine megabytes searched for exports first. */
export const typescript = () => createRequire(import.meta.url)('typescript');

/** The declarations of libraries are the same in every program, and reading them is most of the work. */
const declarations = new Map();

function hostFor(ts, options) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  host.getSourceFile = (path, settings, ...rest) => {
    if (!/\/(node_modules|dist)\/.*\.d\.c?ts$/.test(path)) return getSourceFile(path, settings, ...rest);
    const key = [path, options.target, options.module, settings.impliedNodeFormat].join();
    if (!declarations.has(key)) declarations.set(key, getSourceFile(path, settings, ...rest));
    return declarations.get(key);
  };
  return host;
}

/** Type-checks files against the built packages, as a user's project would. Gives the compiler's complaints. */
export function typeErrors(files, options = {}) {
  const ts = typescript();
  const settings = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    experimentalDecorators: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
    ...options,
  };
  const program = ts.createProgram(files, settings, hostFor(ts, settings));
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => ROOT, getNewLine: () => '\n' };
  return ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host);
}
