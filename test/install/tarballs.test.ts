import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { packages } from '../../scripts/packages.js';
import { describeApplication, PEERS_AND_COMPILERS } from './support/application.js';
import { packCheckout, runTool } from './support/commands.js';
import { emptyFolder, projectWith, removeFolders } from './support/folders.js';
import { expectToLoad, installedNames, missingForMaps } from './support/installed.js';
import { describeTools } from './support/tools.js';

const STALE_OUTPUT = 'dist/left-by-a-removed-source.js';

/** A package, and those of this repository that it depends on, directly or not. */
function neededBy(entry) {
  const direct = packages.filter(({ manifest }) => manifest.name in entry.manifest.dependencies);
  return [...new Set([entry, ...direct.flatMap(neededBy)])];
}

async function packAll(destination) {
  const stale = packages.map(({ folder }) => join(folder, STALE_OUTPUT));
  try {
    for (const path of stale) writeFileSync(path, '');
    await packCheckout('--workspace=packages', '--pack-destination', destination);
  } finally {
    for (const path of stale) rmSync(path, { force: true });
  }
}

describe('the tarballs', () => {
  let tarballs;
  const tarballOf = ({ name, manifest }) => join(tarballs, `phasewire-${name}-${manifest.version}.tgz`);

  before(() => {
    tarballs = emptyFolder();
    return packAll(tarballs);
  });
  after(removeFolders);

  for (const entry of packages) {
    const { name, manifest } = entry;

    describe(manifest.name, () => {
      let project;

      before(async () => {
        project = await projectWith(...neededBy(entry).map(tarballOf));
      });

      it('loads by import and by require, with only its own dependencies', () =>
        expectToLoad(project, manifest.name, name));

      it('has its licence, its README and working maps, and no stale output', () => {
        const folder = join(project, 'node_modules', manifest.name);
        expect(readdirSync(folder)).to.include.members(['LICENSE', 'README.md']);
        expect(existsSync(join(folder, STALE_OUTPUT)), STALE_OUTPUT).to.equal(false);
        expect(missingForMaps(folder)).to.eql([]);
      });

      it('satisfies publint and are-the-types-wrong', () =>
        Promise.all([
          runTool('publint', 'run', tarballOf(entry), '--strict'),
          runTool('attw', tarballOf(entry), '--profile', 'strict'),
        ]));

      if (name !== 'express' && name !== 'inversify') {
        it('pulls in neither Express nor inversify', async () => {
          const names = await installedNames(project);
          expect(names).to.include(manifest.name).and.not.include('express').and.not.include('inversify');
        });
      }
    });
  }

  describeApplication('@phasewire/', () => projectWith(...packages.map(tarballOf), ...PEERS_AND_COMPILERS));
  describeTools('@phasewire/', () => packages.map(tarballOf));
});
