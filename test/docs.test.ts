// The `ts` blocks of a page are one program. It must compile and run, and print what its `// →` comments say.
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { ROOT, typeErrors } from './support/compile.js';

const inFolder = (folder, file) => readdirSync(join(ROOT, folder)).map((name) => join(folder, name, file));
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...inFolder('docs', '').filter((page) => page.endsWith('.md')),
  ...inFolder('packages', 'README.md'),
  ...inFolder('examples', 'README.md'),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const codeOf = (page) =>
  [...textOf(page).matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code]) => code).join('\n');
const withCode = pages.filter((page) => codeOf(page) !== '');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

describe('the docs', () => {
  let folder;
  const fileOf = (page) => join(folder, `${page.replace(/\W/g, '-')}.ts`);

  before(() => {
    folder = mkdtempSync(join(tmpdir(), 'phasewire-docs-'));
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    mkdirSync(join(folder, 'out'));
    cpSync(join(ROOT, 'examples/depot/depot.wsdl'), join(folder, 'depot.wsdl'));
    cpSync(join(ROOT, 'examples/depot/keys'), join(folder, 'keys'), { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(folder, 'tsconfig.json'), '{ "compilerOptions": { "experimentalDecorators": true } }');
    for (const page of withCode) writeFileSync(fileOf(page), `${codeOf(page)}\nexport {};`);
    // Samples import the Depot's generated module as './contract.js'.
    const command = join(ROOT, 'packages/cli/bin/phasewire.js');
    execFileSync(process.execPath, [command, 'generate', 'depot.wsdl', '--out', 'contract.ts'], {
      cwd: folder,
    });
  });
  after(() => rmSync(folder, { recursive: true }));

  it('have samples that compile', () => {
    expect(typeErrors(withCode.map(fileOf))).to.equal('');
  }).timeout(120_000);

  for (const page of withCode) {
    it(`print in ${page} what they say`, async () => {
      const code = codeOf(page).replaceAll('8080', String(await freePort()));
      writeFileSync(fileOf(page), `${code}\nprocess.exit();`);
      const { stdout } = await promisify(execFile)(process.execPath, ['--import=tsx', fileOf(page)], {
        cwd: folder,
      });
      expect(stdout).to.equal([...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => `${line}\n`).join(''));
    });
  }

  it('link only to files that exist', () => {
    const broken = pages.flatMap((page) =>
      [...textOf(page).matchAll(/\]\(([^):#]+)(?:#[^)]*)?\)/g)]
        .map(([, target]) => join(dirname(page), target))
        .filter((path) => !existsSync(join(ROOT, path))),
    );
    expect(broken).to.eql([]);
  });
});
