// openapi-typescript makes types of the served documents, and a program that compiles against them calls with openapi-fetch.
import { execFile } from 'node:child_process';
import { copyFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { startDepot } from '../../examples/depot/src/server.js';
import { DEPOT } from '../../packages/cli/test/run.js';
import { serving } from '../../packages/cli/test/serving.js';
import { ROOT, typeErrors } from '../support/compile.js';
import { afterTest, scratchFolder } from '../support/index.js';

const TOOLS = join(ROOT, 'scripts/tools/node_modules');
const node = (...parameters) => promisify(execFile)(process.execPath, parameters, { cwd: ROOT });

describe('a client that an outside tool generates', () => {
  it("calls the Depot through the gateway, and the Depot's own REST resources", async () => {
    const depot = await startDepot();
    afterTest(() => depot.stop());
    const { url } = await serving('gateway', DEPOT, '--endpoint', `${depot.url}/depot`, '--listen', '0');
    const folder = scratchFolder();
    const program = join(folder, 'program.ts');
    symlinkSync(TOOLS, join(folder, 'node_modules'), 'junction');
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    copyFileSync(join(import.meta.dirname, 'tools/generated-client.ts'), program);
    for (const [name, place] of Object.entries({
      gateway: `${url}/openapi.json`,
      files: `${depot.url}/api/openapi.json`,
    })) {
      const document = join(folder, `${name}.json`);
      writeFileSync(document, await (await fetch(place)).text());
      await node(join(TOOLS, 'openapi-typescript/bin/cli.js'), document, '-o', join(folder, `${name}.ts`));
    }
    expect(typeErrors([program])).to.equal('');
    const { stdout } = await node('--import=tsx', program, url, depot.url);
    expect(stdout.trim().split('\n')).to.eql([
      '9007199254740993 10.50',
      '3 AAEC',
      'NotFound absent.txt',
      'byPrefix a.bin',
    ]);
  });
});
