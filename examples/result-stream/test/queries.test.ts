import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { failureOf, gate } from '../../../test/support/index.js';
import { encodeRows } from '../src/rows.js';
import { fetchTable, serve } from './table.js';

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

  it('gives a table to 16 callers at once without a byte of difference', () => fetchTable(32));
});
