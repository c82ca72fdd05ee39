import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import { afterTest, scratchFolder } from '../../support/index.js';

/**
 * Starts `server` or `client` until the test ends, or until `onEnd` says so. `heap` is in MiB, and `fileSize` in blocks
 * of 512 bytes.
 */
export async function start(
  role,
  { heap = 256, fileSize = 'unlimited', onEnd = afterTest, ...settings } = {},
) {
  const script = fileURLToPath(new URL(`${role}.js`, import.meta.url));
  const node = [process.execPath, '--expose-gc', `--max-old-space-size=${heap}`, script];
  const given = JSON.stringify({ folder: scratchFolder(), ...settings });
  const child = spawn('sh', ['-c', `ulimit -f ${fileSize} && exec "$@"`, 'sh', ...node, given], {
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    env: { ...process.env, NODE_OPTIONS: '' },
  });
  const printed = child.stderr.toArray();
  const closed = once(child, 'close');
  const died = closed.then(async () => new Error(`The ${role} died: ${(await printed).join('')}`));
  onEnd(() => (child.kill(), closed));

  const waiting = [];
  child.on('message', ({ id, output }) => waiting[id](output));
  const ask = (command, input?) =>
    new Promise((resolve, reject) => {
      child.send({ id: waiting.push(resolve) - 1, command, input }, () => undefined);
      died.then(reject);
    });
  const url = await ask('start');
  return { role, url, ask, atRest: await ask('resources') };
}

/** A server and a client with the same settings. */
export const startBoth = (settings?) => Promise.all([start('server', settings), start('client', settings)]);

/** Expects each process to live, and to come back to the resources that it had when it started. */
export async function expectAtRest(...processes) {
  for (const { role, ask, atRest } of processes) {
    let now = await ask('resources');
    for (let tries = 0; tries < 200 && !isDeepStrictEqual(now, atRest); tries++) {
      await sleep(50);
      now = await ask('resources');
    }
    expect(now, `the ${role}'s resources`).to.eql(atRest);
  }
}

const depotKey = (name) =>
  readFileSync(new URL(`../../../examples/depot/keys/${name}`, import.meta.url), 'utf8');

/** The key with which both sides sign and decrypt. */
export const identity = { key: depotKey('sender.key.pem'), cert: depotKey('sender.cert.pem') };
