import { buffer } from 'node:stream/consumers';
import { fixedLength, gzip, progress } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { expect } from 'chai';
import { failureOf, gate, listen } from '../../../test/support/index.js';
import { data, everyWay, httpRequest, produce, Rejected, sendRaw, store as httpStore } from './store.js';

const large = data(3_000_000);

/** Reads an attachment, and opens a gate once it has some of it. */
async function readOpening(attachment, { open }) {
  let text = '';
  for await (const chunk of attachment) {
    text += Buffer.from(chunk).toString();
    open();
  }
  return text;
}

everyWay('streaming', (store) => {
  for (const [how, features] of [
    ['plain', [mtom()]],
    ['zipped', [mtom(), gzip({ multipart: true })]],
  ]) {
    it(`gives the receiver the first bytes before the sender has made the last, ${how}`, async () => {
      const [up, down] = [gate(), gate()];
      const echo = async ({ file }) => ({
        file: produce(await readOpening(file, up), down.opened, ' third'),
      });
      const { client, wire } = await store({ echo, client: features, server: features });
      const reply = await client.call('echo', { file: produce('first', up.opened, ' second') });
      expect(await readOpening(reply.file, down)).to.equal('first second third');
      for (const headers of [wire.request, wire.reply]) {
        expect(headers['content-encoding']).to.equal(how === 'zipped' ? 'gzip' : undefined);
      }
    });
  }

  it('lets parts be read in any order', async () => {
    const other = data(2_000_000, 'b');
    const echo = async (input) => ({ file: await input.other.bytes(), other: await input.file.bytes() });
    const reply = await (await store({ echo })).client.call('echo', { file: large, other });
    expect((await reply.other.bytes()).equals(large)).to.equal(true);
    expect((await reply.file.bytes()).equals(other)).to.equal(true);
  });

  it('needs no disk for parts that nobody reads', async () => {
    const { client } = await store({ echo: () => ({ file: data(1) }), limits: { spoolSize: 1 } });
    expect((await client.call('echo', { file: large, other: large })).file.size).to.equal(1);
  });

  it('lets a service pass a part into another call, and return the answer', async () => {
    const inner = await store();
    const { client } = await store({ echo: (input) => inner.client.call('echo', input) });
    const file = data(20_000_000);
    expect((await (await client.call('echo', { file })).file.bytes()).equals(file)).to.equal(true);
  });

  it('reports progress in both directions, with a total under fixedLength()', async () => {
    const reports = { in: [], out: [] };
    const follow = progress((report) => reports[report.direction].push(report));
    const echo = async ({ file }) => ({ file: produce(await file.bytes()) });
    const { client } = await store({
      echo,
      client: [mtom(), fixedLength(), follow],
      server: [mtom(), fixedLength()],
    });
    expect((await (await client.call('echo', { file: produce(large) })).file.bytes()).equals(large)).to.equal(
      true,
    );
    for (const all of Object.values(reports)) {
      expect(all.length).to.be.above(10);
      expect(all.at(-1).bytes).to.equal(all[0].total).and.to.be.above(large.length);
    }
  });

  it("gives a reader an error, never a short result, when the service's source fails", async () => {
    const started = gate();
    const { client } = await store({
      echo: () => ({ file: produce('some', started.opened, new Error('broken')) }),
    });
    const { file } = await client.call('echo', {});
    expect(await failureOf(readOpening(file, started))).to.include({ code: 'CONNECTION_LOST' });
  });
});

describe('streaming over HTTP', () => {
  it('is chunked for an unknown length, unless fixedLength() is added', async () => {
    const { client, wire } = await httpStore({ echo() {} });
    await client.call('echo', { file: produce('abc') });
    expect(wire.request).to.include({ 'transfer-encoding': 'chunked' });
    await client.call('echo', { file: produce('abc') }, { features: [fixedLength()] });
    expect(wire.request).to.have.property('content-length');
    expect(wire.request).not.to.have.property('transfer-encoding');
  });

  it('reports no success for a request that is cut off in a part that nobody reads', async () => {
    const request = httpRequest(large);
    request.fill('x', request.length - 9);
    const reply = String(await buffer(await sendRaw((await httpStore({ echo() {} })).address, request)));
    expect(reply)
      .to.match(/^HTTP\/1.1 400/)
      .and.to.include('cut off');
  });

  const huge = data(30_000_000);
  for (const [what, echo] of Object.entries({
    'its own part': (input) => input,
    'its own part in a fault': (input) => Promise.reject(new Rejected(input)),
    'another large part': () => ({ file: huge }),
    'another large part in a fault': () => Promise.reject(new Rejected({ file: huge })),
  })) {
    it(`answers with ${what} to a peer that sends everything before it reads`, async () => {
      const reply = await buffer(await sendRaw((await httpStore({ echo })).address, httpRequest(huge)));
      const start = reply.indexOf(huge.subarray(0, 100));
      expect(reply.subarray(start, start + huge.length).equals(huge)).to.equal(true);
      expect(reply.subarray(start + huge.length).toString()).to.match(/^\r\n--.+--\r\n$/);
    });
  }

  it("breaks the connection without a closing delimiter when the caller's source fails", async () => {
    const [started, closed] = [gate(), gate()];
    let text = '';
    const address = await listen((request) => {
      request.on('data', (chunk) => (text += chunk).endsWith('some') && started.open());
      request.on('close', () => closed.open(request.complete));
    });
    const failure = new Error('broken');
    const { client } = await httpStore();
    expect(
      await failureOf(client.call('echo', { file: produce('some', started.opened, failure) }, { address })),
    ).to.equal(failure);
    expect(await closed.opened).to.equal(false);
    expect(text).to.match(/some$/);
  });
});
