import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { ROOT, typeErrors } from '../../../test/support/compile.js';
import { scratchFolder } from '../../../test/support/index.js';
import { DEPOT, phasewire } from './run.js';

const FORMS = [
  { module: 'depot.mjs', declarations: 'depot.d.mts', type: 'commonjs', isCommonJs: false },
  { module: 'depot.cjs', declarations: 'depot.d.cts', type: 'module', isCommonJs: true },
  { module: 'depot.js', declarations: 'depot.d.ts', type: 'module', isCommonJs: false },
  { module: 'depot.js', declarations: 'depot.d.ts', type: undefined, isCommonJs: true },
];

const PROGRAM = `
  import { Bus, memoryTransport } from '@phasewire/core';
  import { createSoapClient, publishSoap } from '@phasewire/soap';
  const bus = new Bus();
  publishSoap(bus, Depot, { download: ({ name }) => { throw new NotFound({ name }); } }, { only: ['download'] });
  const client = await createSoapClient(Depot, { transport: memoryTransport(bus) });
  const fault = await client.call('download', { name: 'a.txt' }).catch((error) => error);
  console.log(fault instanceof NotFound, fault.detail.name);`;

const TYPED_USE = `
  import { createSoapClient } from '@phasewire/soap';
  export const nameOf = (fault: NotFound): string => new NotFound(fault.detail).detail.name;
  export const input: DepotOperations['download']['input'] = { name: 'a.txt' };
  // @ts-expect-error
  void createSoapClient(Depot).then((client) => client.call('download', { name: 1 }));`;

/** Generates a module in a project of its own, runs it, and gives the files for the compiler to check. */
async function generateAndRun({ module, declarations, type, isCommonJs }) {
  const folder = scratchFolder();
  const save = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  save('package.json', JSON.stringify({ type }));
  const { status, stderr } = await phasewire('generate', DEPOT, '--out', join(folder, 'src', module));
  expect(status, stderr).to.equal(0);
  expect(readdirSync(join(folder, 'src'))).to.have.members([module, declarations]);
  expect(readFileSync(join(folder, 'src', module), 'utf8').includes('require(')).to.equal(isCommonJs);
  const program = save('run.mjs', `import { Depot, NotFound } from './src/${module}';${PROGRAM}`);
  expect(execFileSync(process.execPath, [program], { encoding: 'utf8' })).to.equal('true a.txt\n');
  const extension = isCommonJs ? 'cts' : 'mts';
  // The compiler is told to pass over declaration files, so it gets this one as source too.
  const asSource = join(folder, `declared.${extension}`);
  copyFileSync(join(folder, 'src', declarations), asSource);
  const use = `import { Depot, type DepotOperations, NotFound } from './src/${module}';${TYPED_USE}`;
  return [asSource, save(`use.${extension}`, use)];
}

describe('phasewire generate, for JavaScript', () => {
  it('writes the form of module that Node takes the file for, and declares its types', async () => {
    const files = await Promise.all(FORMS.map(generateAndRun));
    expect(typeErrors(files.flat())).to.equal('');
  }).timeout(120_000);

  it('writes nothing if the declaration file is not its own', async () => {
    const mine = join(scratchFolder(), 'depot.d.mts');
    const out = join(dirname(mine), 'depot.mjs');
    writeFileSync(mine, 'export {};');
    const { status, stderr } = await phasewire('generate', DEPOT, '--out', out);
    expect([status, existsSync(out), readFileSync(mine, 'utf8')]).to.eql([1, false, 'export {};']);
    expect(stderr).to.contain('depot.d.mts is not a generated module');
  });
});
