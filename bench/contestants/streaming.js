// Both ends of the `rows` section, and of the large tests of streaming. Without an argument it serves, and prints its
// URL. With that URL it is a client: each line of its input names a transfer, and is answered with what came of it.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { Bus } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';

const Line = xs.complex('Line', { sku: xs.string, quantity: xs.int, price: xs.decimal });
const tally = { count: xs.int, check: xs.string, firstAt: xs.double };

const Bulk = defineContract({
  name: 'Bulk',
  namespace: 'urn:example:bulk',
  operations: {
    putRows: { input: { line: xs.many(Line) }, output: tally },
    getRows: { input: { count: xs.int }, output: { line: xs.many(Line), lastAt: xs.double } },
    putFile: { input: { content: xs.base64Binary }, output: tally },
    getFile: { input: { count: xs.int }, output: { content: xs.base64Binary } },
  },
});

const lineOf = (n) => ({ sku: `A-${n % 1000}`, quantity: n, price: '10.50' });
const arrayOf = (count) => Array.from({ length: count }, (_, n) => lineOf(n));

/** Notes in `times` when it gave its last row. */
async function* cursorOf(count, times) {
  for (let n = 0; n < count; n++) yield lineOf(n);
  times.lastAt = Date.now();
}

/** Blocks of 64 KiB, each of which starts with its number. */
async function* blocksOf(count) {
  const pattern = Buffer.from(Array.from({ length: 1 << 16 }, (_, n) => (n * n) >> 3));
  for (let n = 0; n < count; n++) {
    const block = Buffer.from(pattern);
    block.writeUInt32BE(n);
    yield block;
  }
}

async function tallyOfRows(rows) {
  const tally = { count: 0, check: 'in order', firstAt: 0 };
  const take = ({ quantity }) => {
    tally.firstAt ||= Date.now();
    if (quantity !== tally.count++) tally.check = 'out of order';
  };
  if (Array.isArray(rows)) rows.forEach(take);
  else for await (const row of rows) take(row);
  return tally;
}

async function tallyOfBytes(chunks) {
  const hash = createHash('sha256');
  let count = 0;
  for await (const chunk of chunks) {
    hash.update(chunk);
    count += chunk.length;
  }
  return { count, check: hash.digest('hex'), firstAt: 0 };
}

async function serve() {
  const bus = new Bus();
  const shared = {
    putRows: ({ line }) => tallyOfRows(line),
    putFile: ({ content }) => tallyOfBytes(content),
    getFile: ({ count }) => ({ content: blocksOf(count) }),
  };
  function getRows({ count }) {
    const reply = { lastAt: 0 };
    return Object.assign(reply, { line: cursorOf(count, reply) });
  }
  publishSoap(
    bus,
    Bulk,
    { ...shared, getRows },
    { path: '/streamed', stream: { putRows: 'line' }, streamBase64: true },
  );
  publishSoap(
    bus,
    Bulk,
    { ...shared, getRows: ({ count }) => ({ line: arrayOf(count), lastAt: 0 }) },
    { path: '/buffered' },
  );
  const server = createServer(createHandler(bus)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  console.log(`http://127.0.0.1:${server.address().port}`);
  process.stdin.on('end', () => process.exit()).resume();
}

async function call(url) {
  const client = await createSoapClient(Bulk, { address: `${url}/streamed`, streamBase64: true });
  const buffered = { address: `${url}/buffered` };
  const transfers = {
    async putRows(count) {
      const times = {};
      return { ...(await client.call('putRows', { line: cursorOf(count, times) })), ...times };
    },
    async getRows(count) {
      const reply = await client.call('getRows', { count }, { stream: 'line' });
      return { ...(await tallyOfRows(reply.line)), lastAt: reply.lastAt };
    },
    putArray: (count) => client.call('putRows', { line: arrayOf(count) }, buffered),
    getArray: async (count) => tallyOfRows((await client.call('getRows', { count }, buffered)).line),
    putFile: (count) => client.call('putFile', { content: blocksOf(count) }),
    getFile: async (count) => tallyOfBytes((await client.call('getFile', { count })).content),
    hashBlocks: (count) => tallyOfBytes(blocksOf(count)),
  };
  console.log('ready');
  for await (const line of createInterface(process.stdin)) {
    const [name, count] = line.split(' ');
    console.log(JSON.stringify(await transfers[name](Number(count))));
  }
  await client.close();
}

await (process.argv[2] ? call(process.argv[2]) : serve());
