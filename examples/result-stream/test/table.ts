import { createServer } from 'node:http';
import { createHandler } from '@phasewire/http';
import { expect } from 'chai';
import { listen, quietBus } from '../../../test/support/index.js';
import { connect, publishQueries } from '../src/queries.js';

/** Serves a database until the test ends, and gives the function that runs a query. */
export async function serve(database) {
  const bus = quietBus();
  publishQueries(bus, database);
  // Both sides share this process. While it is busy reading, the server must not close a connection as idle.
  const server = createServer({ keepAliveTimeout: 0 }, createHandler(bus));
  return connect(`${await listen(server)}/Queries`);
}

/** Fetches 2,077 rows by 15 columns some times, 16 at once, and fails on a byte of difference. */
export async function fetchTable(times) {
  // Columns are full of what a multipart reader must be careful with.
  const cell = (r, c) => Buffer.from(`\r\n--${r}\n\r\0\xff${c}-\r`.slice(0, (r + c) % 15), 'latin1');
  const table = Array.from({ length: 2077 }, (_, r) => Array.from({ length: 15 }, (_, c) => cell(r, c)));
  const run = await serve(async function* () {
    yield* table;
  });
  const same = (first, second) => {
    for (let index = 0; index < first.length; index++) if (first[index] !== second[index]) return false;
    return first.length === second.length;
  };
  let [started, whole] = [0, 0];
  const worker = async () => {
    while (started++ < times) {
      let count = 0;
      for await (const columns of run('')) {
        if (columns.length !== 15 || !columns.every((column, c) => same(column, table[count][c]))) {
          expect.fail(`Row ${count} differs`);
        }
        count++;
      }
      if (count === 2077) whole++;
    }
  };
  await Promise.all(Array.from({ length: 16 }, worker));
  expect(whole).to.equal(times);
}
