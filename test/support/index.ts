// What tests of several packages share.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Bus } from '@phasewire/core';
import { afterTest } from './hooks.js';

export { afterTest };

/** Serves a listener, or starts a server, on loopback until the test ends. Gives its URL. */
export async function listen(listener) {
  const server = typeof listener === 'function' ? createServer(listener) : listener;
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** An empty folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'phasewire-test-'));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A bus that keeps in `errors` what it would have printed. */
export function quietBus(options = {}) {
  const errors = [];
  return Object.assign(new Bus({ onError: (error) => errors.push(error), ...options }), { errors });
}

/** What a promise rejects with, or what a function throws. It throws if there is no failure. */
export async function failureOf(work) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('Expected a failure, but there was none');
}

/** Waits until a condition holds. */
export async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries > 1000) throw new Error(`Never became true: ${condition}`);
    await sleep(10);
  }
}

/** One request by node:http, which sends and unzips nothing by itself. */
export async function rawRequest(url, { method = 'POST', headers = {}, body } = {}) {
  const sending = request(url, { method, headers, agent: false }).end(body);
  const [response] = await once(sending, 'response');
  const bytes = Buffer.concat(await response.toArray());
  if (!sending.writableFinished) await once(sending, 'finish');
  sending.destroy();
  return { status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() };
}

/** A promise, and the function that resolves it. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { opened, open };
}
