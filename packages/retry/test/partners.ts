import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { retry } from '@phasewire/retry';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';
import { afterTest, listen, quietBus } from '../../../test/support/index.js';

export const Bank = defineContract({
  name: 'Bank',
  namespace: 'urn:bank',
  operations: {
    pay: { input: { note: xs.string }, output: { note: xs.string } },
    list: { input: { row: xs.many(xs.int) }, output: { note: xs.string } },
    file: { input: { content: xs.base64Binary }, output: { note: xs.string } },
  },
});

/** A bank that first has some mishaps: a status, a status with headers, `cut` or `silent`. */
export async function bank(mishaps = [], { features = [], pay = (input) => input } = {}) {
  const [seen, done] = [[], []];
  const bus = quietBus({ features: [mtom(), ...features] });
  publishSoap(bus, Bank, {
    pay: (input) => (done.push(input.note), pay(input)),
    list: ({ row }) => ({ note: row.join() }),
    file: async ({ content }) => ({ note: done[done.push(await content.text()) - 1] }),
  });
  const handler = createHandler(bus);
  const url = await listen(async (request, response) => {
    const entry = { ...request.headers };
    seen.push(entry);
    if (mishaps.length === 0) return handler(request, response);
    const [mishap, headers] = [mishaps.shift()].flat();
    entry.body = Buffer.concat(await request.toArray()).toString();
    if (mishap === 'cut') request.socket.destroy();
    else if (mishap !== 'silent') response.writeHead(mishap, headers).end();
  });
  return { address: `${url}/Bank`, seen, done, mishaps };
}

/** An address that refuses connections. Its port is held by a client's socket, so no other test can listen on it. */
export async function closedAddress() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const socket = connect(server.address().port, '127.0.0.1');
  const [[accepted]] = await Promise.all([once(server, 'connection'), once(socket, 'connect')]);
  afterTest(() => [socket.destroy(), accepted.destroy(), server.close()]);
  return `http://127.0.0.1:${socket.localPort}/Bank`;
}

export async function clientOf(address, settings = {}, { features = [], ...options } = {}) {
  const all = [retry({ delay: 0, ...settings }), ...features];
  const client = await createSoapClient(Bank, { address, features: all, ...options });
  afterTest(() => client.close());
  return client;
}

export const NOTE = { note: 'rent' };
