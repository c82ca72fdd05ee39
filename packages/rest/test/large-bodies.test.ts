import { memoryTransport } from '@phasewire/core';
import { workingMemoryInUse } from '@phasewire/core/internal';
import { createRestClient, Reply } from '@phasewire/rest';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { z } from 'zod';
import { afterTest, failureOf, listen, until } from '../../../test/support/index.js';
import { field, FORM, FORM_DATA, multipart, part, serveRoute } from './rig.js';

const JSON_TYPE = 'application/json';
const echo = { parameters: [{ source: 'body' }], handle: ([body]) => body };
const rows = (length) =>
  Array.from({ length }, (_, id) => ({ id, name: `Größe ${id} für 5 €`, price: id / 4 }));
const list = (length, make) => `[${Array.from({ length }, (_, index) => make(index))}]`;

/** Chai would print megabytes. */
const expectSame = (actual, expected) => expect(actual === expected, 'the same text').to.equal(true);

describe('a large body', () => {
  it('of JSON comes back as it was sent', async () => {
    const text = JSON.stringify({ rows: rows(50_000), note: '😀\n'.repeat(100_000) }).replace(
      '"id":7,',
      '"id":9007199254740993,',
    );
    expectSame((await (await serveRoute(echo)).post(JSON_TYPE, text)).text, text);
  });

  it('of JSON names the position of its mistake', async () => {
    const { post } = await serveRoute(echo);
    for (const length of [5000, 50_000]) {
      const text = `${JSON.stringify(rows(length)).slice(0, -1)} 1]`;
      expect((await post(JSON_TYPE, text)).json.detail).to.include(`position ${text.length - 2}`);
    }
  });

  for (const [charset, words] of [
    ['utf-8', 'a€😀\ufeff'],
    ['utf-16', 'a€😀\ufeff'],
    ['shift_jis', 'a日本'],
    ['gb18030', 'a😀\ufffd'],
  ]) {
    it(`of text is read and written in ${charset}`, async () => {
      const type = `text/plain; charset=${charset}`;
      const text = words.repeat(50_000);
      const handle = ([body]) => new Reply(body, { headers: { 'Content-Type': type } });
      const { post, calls } = await serveRoute({ ...echo, handle });
      const { bytes } = await post(type, iconv.encode(text, charset));
      expectSame(calls[0][0], text);
      expect(bytes.equals(iconv.encode(text, charset))).to.equal(true);
    });
  }

  it('of a form is read and written as URLSearchParams does it', async () => {
    const fields = { a: 'a € b+😀'.repeat(20_000), ['é'.repeat(30_000)]: `${' '.repeat(70_000)}\ufeff` };
    const text = String(new URLSearchParams(fields));
    const { post, calls } = await serveRoute({ ...echo, produces: [FORM] });
    expectSame((await post(FORM, text)).text, text);
    expectSame(JSON.stringify(calls[0][0]), JSON.stringify(fields));
  });

  for (const [what, type, body] of [
    ['half a character', 'text/plain', Buffer.from('€'.repeat(50_000)).subarray(0, -1)],
    ['half a character in a form', FORM, `a=${'+'.repeat(100_000)}%E2%82`],
    ['half an escape in a form', FORM, `a=${'+'.repeat(65_535)}%2`],
  ]) {
    it(`gets a short 400 if it ends in ${what}`, async () => {
      const { status, text } = await (await serveRoute(echo)).post(type, body);
      expect(status).to.equal(400);
      expect(text.length).to.be.below(300);
    });
  }

  it('leaves turns of the event loop to others while it is read and written', async () => {
    let turns = 0;
    let next = setImmediate(function count() {
      turns++;
      next = setImmediate(count);
    });
    // Each look at this clock uses up a slice, however quick the machine is.
    const start = performance.now();
    let looks = 0;
    performance.now = () => start + 20 * looks++;
    afterTest(() => {
      delete performance.now;
      clearImmediate(next);
    });
    let turnsToRead;
    const handle = ([body]) => {
      turnsToRead = turns - before;
      return body;
    };
    const { bus } = await serveRoute({ ...echo, handle });
    const client = createRestClient('http://localhost', { transport: memoryTransport(bus) });
    const body = Buffer.from(JSON.stringify(rows(50_000)));
    const before = turns;
    await client.request('POST', '/', { body, type: Buffer, headers: { 'Content-Type': JSON_TYPE } });
    expect(turnsToRead).to.be.above(20);
    expect(turns - before - turnsToRead).to.be.above(20);
  });
});

describe('limits.workingMemory', () => {
  const limits = { workingMemory: 4_000_000 };

  for (const [what, type, body, parameter = { source: 'body' }] of [
    ['objects with ever new keys', JSON_TYPE, list(60_000, (index) => `{"k${index}":0}`)],
    ['objects with a sparse key', JSON_TYPE, list(60_000, () => '{"30":0}')],
    ['one object of many keys', JSON_TYPE, `{${list(60_000, (index) => `"k${index}":0`).slice(1, -1)}}`],
    ['fractions that one string makes boxed', JSON_TYPE, `[${'0.5,'.repeat(200_000)}""]`],
    ['a long string', JSON_TYPE, `"${'€'.repeat(1_100_000)}"`],
    ['text', 'text/plain; charset=windows-1252', Buffer.alloc(1_100_000, 0x80)],
    ['a form', FORM, `a=${'+'.repeat(2_000_000)}`],
    [
      "parts' headers",
      FORM_DATA,
      multipart(...Array(50).fill([Array(1000).fill('a:').join('\r\n'), ''])),
      part(undefined),
    ],
    [
      'parts',
      FORM_DATA,
      multipart(...Array(50).fill(field('a', 'a'.repeat(100_000)))),
      part('a', { many: true }),
    ],
  ]) {
    it(`refuses ${what}, and has the memory back afterwards`, async () => {
      const { post } = await serveRoute({ parameters: [parameter] }, { limits });
      const { status, json } = await post(type, body);
      expect(status).to.equal(413);
      expect(json.detail).to.include('limits.workingMemory');
      await until(() => workingMemoryInUse() === 0);
    });
  }

  it('lets ordinary rows of a quarter of its size pass', async () => {
    const { post } = await serveRoute({ parameters: [{ source: 'body' }] }, { limits });
    expect(await post(JSON_TYPE, JSON.stringify(rows(16_000)))).to.include({ status: 204 });
  });

  it('bounds a reply that is much larger than its request', async () => {
    const { post, bus } = await serveRoute({ ...echo, produces: [FORM] }, { limits });
    const body = JSON.stringify({ ['a'.repeat(1000)]: Array(10_000).fill(0) });
    expect(await post(JSON_TYPE, body)).to.include({ status: 500 });
    expect(bus.errors[0].message).to.include('limits.workingMemory');
  });

  it('bounds a result on a client, and leaves a problem its status', async () => {
    const body = `{"errors":${list(200_000, () => '{}')}}`;
    const url = await listen((request, response) =>
      response.writeHead(Number(request.url.slice(1)), { 'Content-Type': JSON_TYPE }).end(body),
    );
    const client = createRestClient(url, { limits });
    expect(await failureOf(client.request('GET', '/200'))).to.include({ code: 'LIMIT_EXCEEDED' });
    const problem = await failureOf(client.request('GET', '/409'));
    expect(problem).to.deep.include({ name: 'Problem', status: 409, members: {} });
    expect(problem.message).to.match(/^HTTP 409 with application\/json, beginning .{200,250}$/);
  });
});

describe('a validator of a large body', () => {
  const Row = z.object({ id: z.number(), name: z.string(), price: z.number() });
  const Order = z.discriminatedUnion('kind', [z.object({ kind: z.literal('order'), rows: z.array(Row) })]);

  async function serveWith(validator) {
    const seen = [];
    const validate = (value) => {
      seen.push(value.rows?.length ?? 0);
      return validator['~standard'].validate(value);
    };
    const parameters = [{ source: 'body', schema: { '~standard': { validate } } }];
    const { post, calls } = await serveRoute({ parameters }, { limits: { workingMemory: 50_000_000 } });
    return { seen, calls, post: (rows) => post(JSON_TYPE, JSON.stringify({ rows, kind: 'order' })) };
  }

  it('never gets a whole body whose issues would fill the memory', async () => {
    const { post, seen } = await serveWith(Order);
    const { status, json } = await post(Array(300_000).fill({}));
    expect(status).to.equal(413);
    expect(json.detail).to.include('limits.workingMemory');
    expect(Math.max(...seen)).to.be.below(2000);
  });

  it('is asked once about a body of some thousand rows', async () => {
    const { post, seen } = await serveWith(Order);
    await post(rows(9000));
    expect(seen).to.eql([9000]);
  });

  it('decides by the whole body, whatever it says of a sample or does to it', async () => {
    const validate = (value) => {
      for (const row of value.rows ?? []) row.id++;
      if (value.rows.length < 50_000) throw new Error('Too few');
      return { value };
    };
    const { post, calls } = await serveWith({ '~standard': { validate } });
    expect(await post(rows(50_000))).to.include({ status: 204 });
    expect(calls[0][0].rows.every(({ id }, index) => id === index + 1)).to.equal(true);
  });

  it('names the one wrong row by its place in the whole', async () => {
    const { post } = await serveWith(Order);
    const { json } = await post([...rows(30_000), { id: 1, price: 1 }]);
    expect(json.errors.map(({ path }) => path)).to.eql(['rows.30000.name']);
  });
});
