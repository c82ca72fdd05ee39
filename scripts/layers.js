// An ESLint rule that keeps the packages in their layers.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';

/** From the bottom up. A package imports only from the rows before its own. */
const LAYERS = [
  ['core'],
  ['xml', 'mime'],
  ['schema', 'http'],
  ['wsdl'],
  ['soap', 'rest'],
  ['mtom'],
  ['ws-security', 'logging', 'otel', 'retry'],
  ['recording', 'gateway', 'explorer'],
  ['express', 'fastify', 'inversify'],
  ['nestjs'],
  ['cli'],
];

const PACKAGES = resolve(import.meta.dirname, '../packages');
const layerOf = (name) => LAYERS.findIndex((row) => row.includes(name));

function problemWith(source, owner, file) {
  const home = join(PACKAGES, owner);
  if (source.startsWith('node:')) return undefined;
  if (source.startsWith('.')) {
    return resolve(dirname(file), source).startsWith(home + sep) ? undefined : 'reaches out of its package';
  }
  const [, name, subpath] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(source);
  if (name.startsWith('@phasewire/')) {
    const layer = layerOf(name.slice('@phasewire/'.length));
    if (layer < 0 || layer >= layerOf(owner)) return `is not in a layer below ${owner}`;
    if (!['', '/internal', '/internal-masking'].includes(subpath)) return "goes round the package's index";
  }
  const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'));
  return name in { ...dependencies, ...peerDependencies } ? undefined : `is not a dependency of ${owner}`;
}

export const layers = {
  meta: { type: 'problem' },
  create(context) {
    const [owner] = relative(PACKAGES, context.filename).split(sep);
    const check = ({ source }) => {
      const problem = typeof source?.value === 'string' && problemWith(source.value, owner, context.filename);
      if (problem) context.report({ node: source, message: `"${source.value}" ${problem}.` });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      TSImportType: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
