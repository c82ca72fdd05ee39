// `npm test` has the newest Nest. Here the module's own tests run against the major version before it.
import { join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/packages.js';
import { run } from './support/commands.js';
import { projectWith, removeFolders } from './support/folders.js';

const HOOK = new URL('support/other-peers.js', import.meta.url);
const PARTS = ['common', 'core', 'platform-express', 'platform-fastify', 'testing'];

describe('the Nest module', () => {
  after(removeFolders);

  it('passes its tests with Nest 11', async () => {
    const project = await projectWith(...PARTS.map((part) => `@nestjs/${part}@11`));
    const variables = [`PEERS_FROM=${project}`, `NODE_OPTIONS=--import=${HOOK}`];
    const node = (...parameters) => run(root, 'env', ...variables, process.execPath, ...parameters);
    const printPath = "console.log(import.meta.resolve('@nestjs/core'))";
    expect(await node('--input-type=module', '--eval', printPath)).to.contain(project);
    await node(join(root, 'node_modules/mocha/bin/mocha.js'), 'packages/nestjs/test/*.test.ts');
  });
});
