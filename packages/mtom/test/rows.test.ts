import { randomBytes } from 'node:crypto';
import { Phase } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { expect } from 'chai';
import { gate } from '../../../test/support/index.js';
import { drain, endless, ledger, ROWS, rowsOf } from '../../soap/test/ledger.js';

const limits = { bodySize: 20_000 };
const stream = { report: 'report.row', album: 'photo' };
const echoing = (options, methods = {}) =>
  ledger({
    server: { stream, limits, features: [mtom(options)] },
    client: { limits, features: [mtom(options)] },
    ...methods,
  });

describe('an envelope with rows in a multipart message', () => {
  it('streams both ways, though it is larger than the limit', async () => {
    const { client } = await echoing({ always: true });
    let type;
    const note = {
      id: 'note',
      phase: Phase.RECEIVE,
      handleMessage: ({ headers }) => (type = headers.get('content-type')),
    };
    const reply = await client.request(
      'report',
      { report: { title: 't', row: rowsOf(50_000).values() } },
      { ...ROWS, in: [note] },
    );
    expect(type).to.match(/^multipart/);
    expect(await drain(reply.result.report.row)).to.eql({ items: rowsOf(50_000) });
  });

  it('gives its first row before the last is made, and then the parts of all', async () => {
    const { client } = await echoing();
    const [seen, content] = [gate(), randomBytes(5000)];
    async function* photo() {
      yield { name: 'first', content };
      await seen.opened;
      yield { name: 'last', content };
    }
    const rows = [];
    for await (const row of (await client.call('album', { photo: photo() }, { stream: 'photo' })).photo) {
      seen.open(rows.push(row));
    }
    for (const row of rows) {
      expect([await row.content.bytes(), row.content.headers.has('content-id')]).to.eql([content, true]);
    }
    await client.close();
  });

  it('streams plain XML to a client that does not read MTOM, where the server negotiates', async () => {
    const { client } = await ledger({ server: { stream, features: [mtom({ negotiate: true })] } });
    const content = randomBytes(5000);
    const reply = await client.request(
      'album',
      { photo: [{ name: 'a', content }].values() },
      { stream: 'photo' },
    );
    expect(reply.headers.get('content-type')).to.match(/^text\/xml/);
    const { items } = await drain(reply.result.photo);
    expect(await items[0].content.bytes()).to.eql(content);
  });

  it('frees the connection when either side leaves its loop', async () => {
    const [sent, answered] = [endless(), endless()];
    async function report({ report }) {
      for await (const { id } of report.row) return { report: { title: String(id), row: answered.rows } };
    }
    const { client } = await echoing({ always: true }, { report });
    const result = await client.call('report', { report: { title: 't', row: sent.rows } }, ROWS);
    for await (const { id } of result.report.row) if (id === 3) break;
    await Promise.all([sent.closed, answered.closed, client.close()]);
  });
});
