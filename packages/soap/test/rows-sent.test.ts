import { once } from 'node:events';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Fault, Phase } from '@phasewire/core';
import { fixedLength, gzip } from '@phasewire/http';
import { xs } from '@phasewire/schema';
import { addressing, createSoapClient, editEnvelope } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { afterTest, failureOf, gate, until } from '../../../test/support/index.js';
import { close, drain, EMPTY, endless, ledger, open, ROWS, rowsOf, xmlOf } from './ledger.js';

const STREAMS = { stream: { report: 'report.row' } };
const withRows = (row, more = {}) => ({ report: { title: 't', row, ...more } });
const inSend = (handleMessage) => ({ id: 'test', phase: Phase.SEND, before: ['core.send'], handleMessage });

async function* slowly(rows) {
  for (const row of rows) yield await sleep(1, row);
}

/** What a client would send for some values of an operation with these fields. */
async function sent(input, values) {
  const contract = defineContract({ name: 'A', namespace: 'urn:a', operations: { put: { input } } });
  let text;
  const keep = inSend(async ({ body, exchange }) => {
    text = await body.text();
    exchange.respond({});
  });
  await (await createSoapClient(contract, { address: 'http://127.0.0.1/', out: [keep] })).call('put', values);
  return text;
}

describe('an iterable in the place of an array', () => {
  for (const [kind, make] of Object.entries({
    'a Set': (rows) => new Set(rows),
    'a generator': (rows) => rows.values(),
    'an async generator': async function* (rows) {
      yield* rows;
    },
    'a Readable': (rows) => Readable.from(rows),
    'a ReadableStream': (rows) => ReadableStream.from(rows),
  })) {
    it(`may be ${kind}, in a request and in a reply`, async () => {
      const { client } = await ledger({ report: ({ report }) => withRows(make(report.row), { total: 1 }) });
      for (const rows of [[], rowsOf(5000)]) {
        expect(await client.call('report', withRows(make(rows)))).to.eql(withRows(rows, { total: 1 }));
      }
    });
  }

  it('gives the same XML as the array, at any depth, with each item written before the next is pulled', async () => {
    const input = { group: xs.many(xs.complex({ tag: xs.many(xs.string) })), last: xs.many(xs.int) };
    const tags = (n) => [`a${n}`, 'b'.repeat(20_000), 'c'];
    async function* group() {
      const reused = {};
      for (let n = 0; n < 6; n++) {
        yield Object.assign(reused, { tag: [slowly(tags(n)), tags(n).values(), tags(n)][n % 3] });
      }
    }
    const arrays = { group: [0, 1, 2, 3, 4, 5].map((n) => ({ tag: tags(n) })), last: [1, 2] };
    expect(await sent(input, { group: group(), last: slowly([1, 2]) })).to.equal(await sent(input, arrays));
  });

  it('declares a namespace that first occurs after the start has left', async () => {
    const Other = xs.complex('{urn:other}Other', { name: xs.QName, at: xs.attribute(xs.QName) });
    const input = {
      item: xs.many(
        xs.complex({ note: xs.nillable(xs.string), kind: xs.optional(xs.QName), other: xs.optional(Other) }),
      ),
    };
    const late = { note: null, kind: '{urn:k}k', other: { name: '{urn:n}n', at: '{urn:at}at' } };
    const items = [{ note: 'a' }, late, { note: 'b', kind: '{urn:n}m' }, late];
    const meaning = (text) =>
      parseXml(text)
        .findAll()
        .map((element) => [
          element.name,
          element.attributes.map(({ namespace, value }) => [namespace, element.scope.resolve(value)]),
          element.child() ? '' : element.scope.resolve(element.text),
        ]);
    expect(meaning(await sent(input, { item: slowly(items) }))).to.eql(
      meaning(await sent(input, { item: items })),
    );
  });

  it('is held to the bounds of its element, and names the item that is wrong', async () => {
    const input = { n: xs.many(xs.int, { min: 2, max: 3 }) };
    const problem = async (n) => (await failureOf(sent(input, { n }))).message;
    expect(await sent(input, { n: slowly([1, 2]) })).to.include('>2<');
    expect(await problem(slowly([1]))).to.include('n: expected at least 2, got 1');
    expect(await problem(slowly([1, 2, 3, 4]))).to.include('n: expected at most 3');
    expect(await problem(slowly([1, 'x']))).to.include('n[1]: expected');
  });

  it('is never a text or bytes', async () => {
    for (const n of ['12', Buffer.from('12'), Readable.from(['12'], { objectMode: false })]) {
      expect((await failureOf(sent({ n: xs.many(xs.string) }, { n }))).message).to.include(
        'expected an array',
      );
    }
  });

  it('is pulled no faster than the peer reads', async () => {
    const source = endless();
    const { client } = await ledger({ report: () => withRows(source.rows) });
    const { report } = await client.call('report', EMPTY, ROWS);
    let before;
    await until(async () => before === (before = await sleep(50, source.pulled)) && before === source.pulled);
    expect(source.pulled).to.be.below(64_000);
    await report.row[Symbol.asyncIterator]().return();
    await source.closed;
  });

  for (const features of [[], [gzip()]]) {
    it(`breaks the connection when it fails, after the rows before that${features.length ? ', with gzip' : ''}`, async () => {
      const failure = new Error('The database went away');
      async function* failing() {
        yield* rowsOf(3);
        throw failure;
      }
      const { client, bus } = await ledger({
        report: () => withRows(failing()),
        server: { features },
        client: { features },
      });
      const { items, error } = await drain((await client.call('report', EMPTY, ROWS)).report.row);
      expect([items, error.code]).to.eql([rowsOf(3), 'CONNECTION_LOST']);
      await until(() => bus.errors.includes(failure));
      expect(await failureOf(client.call('report', withRows(failing())))).to.equal(failure);
    });
  }

  it('can still become a fault if it fails before its first item', async () => {
    const row = {
      [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Fault('No such table')) }),
    };
    const { client } = await ledger({ report: () => withRows(row) });
    expect((await failureOf(client.call('report', EMPTY))).message).to.equal('No such table');
  });

  it('is closed if its message fails before it is reached', async () => {
    const row = Readable.from(rowsOf(3));
    await failureOf((await ledger()).client.call('report', { report: { title: 7, row } }));
    expect(row.destroyed).to.equal(true);
  });

  it('is neither pulled nor closed until it is sent or its exchange ends', async () => {
    const row = Readable.from(rowsOf(3));
    const states = [];
    const stop = inSend(({ exchange }) =>
      exchange.respond({ result: states.push(row.readableDidRead, row.destroyed) }),
    );
    await (await ledger()).client.call('report', withRows(row), { out: [stop] });
    expect([...states, row.destroyed]).to.eql([false, false, true]);
  });

  it('is refused when it is sent again, and never passes for an empty one', async () => {
    const { client } = await ledger();
    for (const row of [slowly(rowsOf(2)), rowsOf(2).values(), Readable.from(rowsOf(2))]) {
      await client.call('report', withRows(row));
      expect((await failureOf(client.call('report', withRows(row)))).code).to.equal('ALREADY_READ');
    }
    const cursor = slowly([1]);
    const wrapped = {
      async *[Symbol.asyncIterator]() {
        yield* cursor;
      },
    };
    const twice = sent({ a: xs.many(xs.int), b: xs.many(xs.int) }, { a: wrapped, b: wrapped });
    expect((await failureOf(twice)).code).to.equal('ALREADY_READ');
  });

  it('streams beside headers, and can be given a Content-Length', async () => {
    const lengths = [];
    const note = {
      id: 'note',
      phase: Phase.RECEIVE,
      handleMessage: ({ headers }) => lengths.push(headers.has('content-length')),
    };
    const { client } = await ledger({
      server: { in: [note], features: [addressing()] },
      client: { features: [addressing()], limits: { bodySize: 3000 } },
      report: ({ report }) => ({ report: { title: String(report.row.length) } }),
    });
    for (const features of [[], [fixedLength()]]) {
      expect(
        (await client.call('report', withRows(rowsOf(500).values()), { features })).report.title,
      ).to.equal('500');
    }
    expect(lengths).to.eql([false, true]);
  });

  it('is collected for an edit of the tree, within the limit', async () => {
    const features = [editEnvelope({ id: 'trim', outbound: ({ body }) => body.find('row').remove() })];
    const { client } = await ledger({ client: { features, limits: { bodySize: 100_000 } } });
    expect(await client.call('report', withRows(slowly(rowsOf(3))))).to.eql(withRows(rowsOf(2, 1)));
    const source = endless();
    expect((await failureOf(client.call('report', withRows(source.rows)))).message).to.match(
      /"trim".*limits\.bodySize/,
    );
    await source.closed;
  });
});

describe('a service that passes rows on', () => {
  const many = rowsOf(3000).map(({ id }) => ({ id, text: 'x'.repeat(8000) }));

  it('answers each while the next has yet to be sent, and then what follows them', async () => {
    const { client } = await ledger({ server: STREAMS });
    let answered = gate();
    async function* row() {
      for (const one of rowsOf(5)) {
        yield one;
        await answered.opened;
        answered = gate();
      }
    }
    const result = await client.call('report', { ...withRows(row(), { total: 5 }), signed: 'me' }, ROWS);
    const rows = [];
    for await (const one of result.report.row) answered.open(rows.push(one));
    expect([rows, result.report.total, result.signed]).to.eql([rowsOf(5), 5, 'me']);
  });

  it('can pass them through another call', async () => {
    const inner = await ledger({ server: STREAMS });
    const { client } = await ledger({
      server: STREAMS,
      report: (input) => inner.client.call('report', input, ROWS),
    });
    const { report } = await client.call('report', withRows(many.values(), { total: 9 }), ROWS);
    const { items, error } = await drain(report.row);
    expect([items.map(({ id }) => id), error, report.total]).to.eql([many.map(({ id }) => id), undefined, 9]);
  });

  it('does not deadlock with a client that reads only once it has sent all', async () => {
    const { address } = await ledger({ server: STREAMS });
    const body = `${open('report')}<report><title>t</title>${xmlOf(many)}</report>${close('report')}`;
    const socket = connect(new URL(address).port, '127.0.0.1').pause();
    afterTest(() => socket.destroy());
    await once(socket, 'connect');
    const head = `POST /Ledger HTTP/1.0\r\nContent-Type: text/xml\r\nContent-Length: ${body.length}\r\n\r\n`;
    await new Promise((resolve) => socket.write(head + body, resolve));
    const reply = Buffer.concat(await socket.toArray()).toString();
    expect(reply.match(/(?<=id>)\d+/g).map(Number)).to.eql(many.map(({ id }) => id));
    expect(reply.slice(-16)).to.equal('</soap:Envelope>');
  });
});
