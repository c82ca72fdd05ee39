import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Bus } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { connect, publishQueries } from './queries.js';
import type { Row } from './rows.js';
import { publishSquares, type Square, squaresFrom } from './squares.js';

async function* endlessSquares(from: number): AsyncIterable<Square> {
  try {
    for (let root = from; ; root++) {
      await sleep(50);
      yield { root, square: BigInt(root) ** 2n };
    }
  } finally {
    console.log('The server has closed its cursor.');
  }
}

async function* squaresAsBytes(): AsyncIterable<Row> {
  for await (const { root, square } of endlessSquares(1)) {
    yield [Buffer.from(String(root)), Buffer.from(String(square))];
  }
}

const bus = new Bus();
publishSquares(bus, endlessSquares);
publishQueries(bus, squaresAsBytes);
const server = createServer(createHandler(bus)).listen(0, '127.0.0.1');
await once(server, 'listening');
const { port } = server.address() as AddressInfo;

console.log('Typed rows in the envelope:');
for await (const row of await squaresFrom(`http://127.0.0.1:${port}/Squares`, 1)) {
  console.log(row);
  if (row.root === 5) break;
}

console.log('Rows of bytes in an attachment:');
const run = await connect(`http://127.0.0.1:${port}/Queries`);
for await (const row of run('select n, n * n from numbers')) {
  console.log(row.join('\t'));
  if (String(row[0]) === '5') break;
}
await bus.close();
server.close();
server.closeAllConnections();
