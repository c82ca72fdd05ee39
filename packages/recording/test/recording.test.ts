import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { Attachment, Fault, HeaderMap, memoryTransport } from '@phasewire/core';
import { createHandler, gzip } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { recordTo, replayFrom } from '@phasewire/recording';
import { createRestClient, MultipartBody } from '@phasewire/rest';
import { xs } from '@phasewire/schema';
import { addressing, createSoapClient, publishSoap } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { defineContract } from '@phasewire/wsdl';
import { expect } from 'chai';
import { failureOf, listen, quietBus, scratchFolder } from '../../../test/support/index.js';

const Desk = defineContract({
  name: 'Desk',
  namespace: 'urn:desk',
  operations: {
    ask: { input: { text: xs.string, at: xs.optional(xs.string) }, output: { text: xs.string } },
    reverse: { input: { content: xs.base64Binary }, output: { content: xs.base64Binary } },
    logIn: { input: { password: xs.string }, output: { ticket: xs.string, name: xs.string } },
  },
});
const KEYS = new URL('../../../examples/depot/keys/', import.meta.url);
const identity = {
  key: readFileSync(new URL('sender.key.pem', KEYS)),
  cert: readFileSync(new URL('sender.cert.pem', KEYS)),
};
const FILE = Buffer.from(Array.from({ length: 5000 }, (_, n) => n % 251));

function desk(features = [], options = {}) {
  const bus = quietBus({ features: [mtom(), ...features] });
  let count = 0;
  const service = {
    ask({ text }) {
      if (text === 'no') throw new Fault('No', { code: 'Client' });
      return { text: `${text} ${++count}` };
    },
    reverse: async ({ content }) => ({ content: Buffer.from(await content.bytes()).reverse() }),
    logIn: () => ({ ticket: 'T-SECRET', name: 'علي\u200f' }),
  };
  publishSoap(bus, Desk, service, options);
  return bus;
}

/** A client that records, and a function that gives one which replays. */
async function recorded({ bus = desk(), features = () => [], ...options } = {}) {
  const folder = join(scratchFolder(), 'recordings');
  const clientOn = (transport) =>
    createSoapClient(Desk, { address: '/Desk', transport, features: [mtom(), ...features()] });
  return {
    folder,
    live: await clientOn(recordTo(folder, { transport: memoryTransport(bus), ...options })),
    replaying: (replay?) => clientOn(replayFrom(folder, replay)),
  };
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.includes('.'))
    .sort();
const textIn = (folder) =>
  filesIn(folder)
    .map((file) => readFileSync(join(folder, file), 'latin1'))
    .join('\n');
const answering = (headers, body) => ({
  send: async () => ({ status: 200, headers: new HeaderMap(headers), body }),
});

describe('a recording', () => {
  it('gives each request its own reply, in any order, faults too', async () => {
    const { live, replaying } = await recorded();
    expect([await live.call('ask', { text: 'a' }), await live.call('ask', { text: 'b' })]).to.eql([
      { text: 'a 1' },
      { text: 'b 2' },
    ]);
    await failureOf(live.call('ask', { text: 'no' }));
    const client = await replaying();
    expect(await failureOf(client.call('ask', { text: 'no' }))).to.include({
      name: 'Fault',
      message: 'No',
      status: 500,
    });
    expect([await client.call('ask', { text: 'b' }), await client.call('ask', { text: 'a' })]).to.eql([
      { text: 'b 2' },
      { text: 'a 1' },
    ]);
  });

  it('gives a repeated request its replies in order, and then the last again', async () => {
    const { live, replaying } = await recorded();
    for (let call = 0; call < 11; call++) await live.call('ask', { text: 'a' });
    const client = await replaying();
    const texts = [];
    for (let call = 0; call < 12; call++) texts.push((await client.call('ask', { text: 'a' })).text.slice(2));
    expect(texts.join()).to.equal('1,2,3,4,5,6,7,8,9,10,11,11');
  });

  it('takes the place of an earlier one of the same request', async () => {
    const { live, folder } = await recorded();
    for (const text of ['a', 'a', 'b']) await live.call('ask', { text });
    const again = await createSoapClient(Desk, {
      address: '/Desk',
      transport: recordTo(folder, { transport: memoryTransport(desk()) }),
    });
    await again.call('ask', { text: 'a' });
    expect(readdirSync(folder).map((name) => name.replace(/-\w{12}-/, ' '))).to.eql(['ask 1', 'ask 1']);
  });

  it('serves the WSDL too, at any host, without the network', async () => {
    const url = await listen(createHandler(desk([gzip({ threshold: 0 })])));
    const folder = scratchFolder();
    const features = [gzip({ threshold: 0 })];
    await (
      await createSoapClient(`${url}/Desk?wsdl`, { transport: recordTo(folder), features })
    ).call('ask', { text: 'a' });
    const client = await createSoapClient('http://127.0.0.1:1/Desk?wsdl', { transport: replayFrom(folder) });
    expect(await client.call('ask', { text: 'a' })).to.eql({ text: 'a 1' });
    expect(textIn(folder)).to.include('>a 1<');
  });

  it('works with MTOM and WS-Addressing, whatever the ids and boundaries', async () => {
    const features = () => [addressing({ mode: 'required' })];
    const { live, replaying, folder } = await recorded({ bus: desk(features()), features });
    const expected = Buffer.from(FILE).reverse();
    expect(await (await live.call('reverse', { content: Readable.from([FILE]) })).content.bytes()).to.eql(
      expected,
    );
    const client = await replaying();
    expect(await (await client.call('reverse', { content: FILE })).content.bytes()).to.eql(expected);
    expect(filesIn(folder).map((file) => file.replace(/.*[\\/]/, ''))).to.eql([
      'exchange.json',
      'reply-part-1.bin',
      'reply.xml',
      'request-part-1.bin',
      'request.xml',
    ]);
    const error = await failureOf(client.call('reverse', { content: expected }));
    expect(error.message).to.match(/reverse\.content is "5000 bytes with the SHA-256/);
  });

  it('matches signed requests whatever their nonces and times, and stores no secret', async () => {
    const usernameToken = { username: 'ada', password: 'P-SECRET' };
    const features = () => [
      wsSecurity({ identity, apply: { sign: true, usernameToken }, require: { signed: false } }),
    ];
    const understands = [
      '{http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd}Security',
    ];
    const { live, replaying, folder } = await recorded({
      bus: desk([], { understands }),
      features,
      mask: { elements: ['ticket'] },
    });
    const options = { headers: { Authorization: 'Bearer B-SECRET' }, address: '/Desk?api_key=K-SECRET' };
    expect(await live.call('logIn', { password: 'L-SECRET' }, options)).to.eql({
      ticket: 'T-SECRET',
      name: 'علي\u200f',
    });
    expect(textIn(folder)).not.to.include('SECRET');
    const client = await replaying();
    expect(await client.call('logIn', { password: 'other' }, options)).to.eql({
      ticket: '***',
      name: 'علي\u200f',
    });
  });

  it('refuses an encrypted request by name, before it is sent', async () => {
    const features = () => [
      wsSecurity({
        apply: { encrypt: { recipient: identity.cert } },
        require: { encrypted: false, signed: false },
      }),
    ];
    const { live } = await recorded({ features });
    expect((await failureOf(live.call('ask', { text: 'a' }))).message).to.include('An encrypted request');
  });

  it('shows how a request differs from the nearest', async () => {
    const { live, replaying } = await recorded();
    await live.call('ask', { text: 'far', at: 'noon' });
    await live.call('ask', { text: 'near', at: 'dawn' });
    const client = await replaying();
    const error = await failureOf(client.call('ask', { text: 'near' }));
    expect(error.code).to.equal('NO_RECORDING');
    expect(error.message).to.match(/The nearest is ask-\w+-1: ask\.at is absent, and was "dawn"\. Record/);
    expect((await failureOf(client.call('logIn', { password: '' }))).message).to.include(
      'no recording of "logIn". It has "ask"',
    );
    expect(await (await replaying({ ignore: ['at'] })).call('ask', { text: 'near', at: 'dusk' })).to.eql({
      text: 'near 2',
    });
  });

  it('keeps a reply in another charset, with or without a secret', async () => {
    for (const [charset, encoding] of [
      ['iso-8859-1', 'latin1'],
      ['utf-16le', 'utf16le'],
    ]) {
      for (const elements of [[], ['ticket']]) {
        const text = `<?xml version="1.0" encoding="${charset}"?><Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>
          <logInResponse xmlns="urn:desk"><ticket>T</ticket><name>Müller&#13;</name></logInResponse></Body></Envelope>`;
        const transport = answering(
          { 'Content-Type': `text/xml; charset=${charset}` },
          Buffer.from(text, encoding),
        );
        const { live, replaying } = await recorded({ transport, mask: { elements } });
        await live.call('logIn', { password: '' });
        expect(await (await replaying()).call('logIn', { password: '' })).to.eql({
          ticket: elements[0] ? '***' : 'T',
          name: 'Müller\r',
        });
      }
    }
  });
});

describe('a recording of REST', () => {
  const REPLY = '{"id":12345678901234567890,"access_token":7,"note":"password: \\"x\\""}';
  const transport = answering(
    { 'Content-Type': 'application/json', 'Content-Encoding': 'gzip', 'Set-Cookie': 'a=SECRET' },
    gzipSync(REPLY),
  );
  const clientOn = (given) => createRestClient('http://127.0.0.1:1/api', { transport: given });

  it('matches JSON whatever the order of its keys, and keeps every digit', async () => {
    const folder = scratchFolder();
    const call = (given, body, query) => clientOn(given).request('POST', '/orders', { body, query });
    await call(
      recordTo(folder, { transport, ignore: ['sent'] }),
      { a: 2n ** 60n, password: 'SECRET', sent: 1 },
      { x: 1, y: 2 },
    );
    const { result } = await call(
      replayFrom(folder),
      { sent: 2, password: '', a: 2n ** 60n },
      { y: 2, x: 1 },
    );
    expect(result).to.eql({ id: 12345678901234567890n, access_token: '***', note: 'password: "x"' });
    expect(textIn(folder)).not.to.include('SECRET');
    const error = await failureOf(
      call(replayFrom(folder), { a: 2n ** 60n + 1n, password: '' }, { x: 1, y: 2 }),
    );
    expect(error.message).to.include('$.a is "1152921504606846977", and was "1152921504606846976"');
  });

  it('matches forms, and masks their fields', async () => {
    const folder = scratchFolder();
    const bodies = (title) => [
      new URLSearchParams({ title, password: 'SECRET' }),
      new MultipartBody({ title, password: 'SECRET', file: Attachment.from(FILE, { fileName: 'a.bin' }) }),
    ];
    for (const body of bodies('one')) {
      await clientOn(recordTo(folder, { transport })).request('POST', '/files', { body });
    }
    expect(textIn(folder)).not.to.include('SECRET');
    const client = clientOn(replayFrom(folder));
    for (const body of bodies('one')) {
      expect(await client.request('POST', '/files', { body })).to.include({ status: 200 });
    }
    for (const body of bodies('two')) {
      expect((await failureOf(client.request('POST', '/files', { body }))).message).to.include(
        'title is "two", and was "one"',
      );
    }
  });
});

describe('the stored format of recordings', () => {
  const FROZEN = new URL('fixtures/format-1/', import.meta.url);
  const clientOn = (folder) =>
    createSoapClient(Desk, {
      address: '/Desk',
      transport: replayFrom(folder),
      features: [mtom(), addressing({ mode: 'required' })],
    });

  it('opens format 1', async () => {
    const client = await clientOn(FROZEN);
    expect(await client.call('logIn', { password: 'any' })).to.eql({ ticket: '***', name: 'علي\u200f' });
    expect(await client.call('ask', { text: 'a', at: 'any time' })).to.eql({ text: 'a 1' });
    expect(await (await client.call('reverse', { content: FILE })).content.bytes()).to.eql(
      Buffer.from(FILE).reverse(),
    );
  });

  it('refuses a later format and a broken file, and names the file', async () => {
    for (const [edit, words] of [
      [(text) => text.replace('"format": 1', '"format": 2'), 'it has the format 2'],
      [(text) => text.slice(1), 'JSON'],
      [(text) => text.replace('reply.xml', 'gone.xml'), 'gone.xml'],
    ]) {
      const folder = scratchFolder();
      cpSync(FROZEN, folder, { recursive: true });
      const index = join(folder, readdirSync(folder)[0], 'exchange.json');
      writeFileSync(index, edit(readFileSync(index, 'utf8')));
      const error = await failureOf((await clientOn(folder)).call('ask', { text: 'a' }));
      expect(error.code).to.equal('INVALID_RECORDING');
      expect(error.message).to.include(index).and.to.include(words);
    }
  });
});
