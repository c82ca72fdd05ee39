// `npm test` has the newest major version of each peer. Here the adapters' own tests run against the others.
import { join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/packages.js';
import { run } from './support/commands.js';
import { projectWith, removeFolders } from './support/folders.js';

const HOOK = new URL('support/other-peers.js', import.meta.url);

describe('the adapters', () => {
  after(removeFolders);

  for (const [name, major, ...flags] of [
    ['express', 4],
    // Its @injectable takes no scope.
    ['inversify', 6, '--invert', '--fgrep', 'Singleton scope of their class'],
    ['inversify', 7],
  ]) {
    it(`pass their tests with ${name} ${major}`, async () => {
      const project = await projectWith(`${name}@${major}`);
      const node = (...parameters) =>
        run(
          root,
          'env',
          `PEERS_FROM=${project}`,
          `NODE_OPTIONS=--import=${HOOK}`,
          process.execPath,
          ...parameters,
        );
      const resolved = await node(
        '--input-type=module',
        '--eval',
        `console.log(import.meta.resolve('${name}'))`,
      );
      expect(resolved).to.contain(project);
      await node(join(root, 'node_modules/mocha/bin/mocha.js'), `packages/${name}/test/*.test.ts`, ...flags);
    });
  }
});
