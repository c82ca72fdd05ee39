import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { packages, readManifest, root } from '../scripts/packages.js';

const whole = readManifest(root);
const licenceIn = (folder) => readFileSync(join(folder, 'LICENSE'), 'utf8');

/** As `name@range`, so that two ranges of one dependency are two entries. */
function outsideDependencies(manifests, field) {
  const entries = manifests.flatMap((manifest) => Object.entries(manifest[field] ?? {}));
  const outside = entries.filter(([name]) => !name.startsWith('@phasewire/'));
  return [...new Set(outside.map(([name, range]) => `${name}@${range}`))].sort();
}

describe('the root package, which is all that an install from git gives', () => {
  const manifests = packages.map(({ manifest }) => manifest);

  for (const field of ['dependencies', 'peerDependencies']) {
    it(`repeats the outside ${field} of the packages, and no others`, () => {
      expect(outsideDependencies([whole], field)).to.eql(outsideDependencies(manifests, field));
    });
  }
});

/** Only a loader that cannot require an ES module may get the CommonJS twin, or there would be two copies. */
function conditionsFor(path) {
  const module = `${path}.js`;
  return {
    require: { types: `${path}.d.cts`, module, 'module-sync': module, bun: module, default: `${path}.cjs` },
    types: `${path}.d.ts`,
    default: module,
  };
}

/** The order of conditions matters. */
const expectInOrder = (actual, expected) => expect(JSON.stringify(actual)).to.equal(JSON.stringify(expected));

describe('entry points', () => {
  it('serve every loader in the root package', () => {
    expectInOrder(whole.exports['./*'], conditionsFor('./dist/*/index'));
  });

  for (const { manifest } of packages) {
    it(`serve every loader in ${manifest.name}`, () => {
      for (const subpath of Object.keys(manifest.exports).filter((key) => key !== './package.json')) {
        const name = subpath.slice(2) || 'index';
        const source = { 'phasewire-source': `./src/${name}.ts` };
        expectInOrder(manifest.exports[subpath], { ...source, ...conditionsFor(`./dist/${name}`) });
        const types = name === 'index' ? manifest.types : manifest.typesVersions['*'][name][0];
        expect(types).to.equal(`./dist/${name}.d.ts`);
      }
    });
  }
});

describe('each package', () => {
  for (const { folder, manifest } of packages) {
    it(`is ready to publish: ${manifest.name}`, () => {
      const { version, license, engines } = whole;
      expect(manifest).to.deep.include({ version, license, engines, publishConfig: { access: 'public' } });
      expect(manifest.keywords).to.include('phasewire');
      expect(manifest.exports).to.include({ './package.json': './package.json' });
      expect(licenceIn(folder)).to.equal(licenceIn(root));
    });
  }
});
