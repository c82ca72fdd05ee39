import { execFile } from 'node:child_process';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createHandler } from '@phasewire/http';
import { expect } from 'chai';
import { failureOf, gate, listen, quietBus } from '../../../test/support/index.js';
import { connect, publishQueries } from '../src/queries.js';
import { encodeRows } from '../src/rows.js';

async function serve(database) {
  const bus = quietBus();
  publishQueries(bus, database);
  // Both sides share this process. While it is busy reading, the server must not close a connection as idle.
  const server = createServer({ keepAliveTimeout: 0 }, createHandler(bus));
  return connect(`${await listen(server)}/Queries`);
}

const row = [Buffer.from('a'), Buffer.alloc(0)];

describe('the result stream', () => {
  it('runs its demonstration', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, [
      join(import.meta.dirname, '../dist/demo.js'),
    ]);
    expect(stdout).to.include('{ root: 5, square: 25n }');
    expect(stdout).to.include('5\t25\nThe server has closed its cursor.');
  });

  it('frames a row as a count, and then a length and the bytes of each column', async () => {
    for await (const bytes of encodeRows([row])) {
      expect(bytes.toString('hex')).to.equal('00000002' + '0000000161' + '00000000');
    }
  });

  it('gives the client a row before the next is made, and a later failure as an error', async () => {
    const received = gate();
    const run = await serve(async function* () {
      yield row;
      await received.opened;
      throw new Error('The database went away');
    });
    const rows = [];
    const error = await failureOf(async () => {
      for await (const one of run('')) received.open(rows.push(one));
    });
    expect([rows, error.code]).to.eql([[row], 'CONNECTION_LOST']);
  });

  it('stops the generator when the client stops early', async () => {
    const stopped = gate();
    const run = await serve(async function* () {
      try {
        for (;;) yield [Buffer.alloc(1000)];
      } finally {
        stopped.open();
      }
    });
    for await (const [column] of run('')) if (expect(column).to.have.length(1000)) break;
    await stopped.opened;
  });

  it('gives 2,077 rows by 15 columns 1,000 times, 16 at once, without a byte of difference', async () => {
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
      while (started++ < 1000) {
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
    expect(whole).to.equal(1000);
  }).timeout(300_000);
});
