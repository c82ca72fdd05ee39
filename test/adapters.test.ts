// The contract that every adapter keeps. Each file in adapters/ is one host, and exports
// - `serve(bus, options)`, which serves the bus at the root until the test ends, and gives its URL;
// - `open`, if the host does not speak HTTP/1.1; and `quirks`, for what the host does before or after us.
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Attachment } from '@phasewire/core';
import { publishRest } from '@phasewire/rest';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { envelope, shop, SoldOut } from '../packages/soap/test/shop.js';
import { afterTest, failureOf, gate, quietBus } from './support/index.js';
import { complete, openHttp1, readReply } from './support/open-request.js';

const ECHO = envelope('1.1', '<s:echo><s:text>Müller</s:text></s:echo>');
const XML = { 'Content-Type': 'text/xml' };
const BYTES = { 'Content-Type': 'application/octet-stream' };
const PROXIED = {
  'X-Forwarded-Proto': 'https',
  'X-Forwarded-Host': 'api.example',
  'X-Forwarded-Prefix': '/v1',
};
const CHUNK = Buffer.alloc(64 * 1024, 'x');
/** Far more chunks than the buffers of a connection hold. */
const FLOOD = 1000;

/** Resolves with a count once it has stopped growing. */
async function settled(count) {
  for (let before = -1; before !== count(); await sleep(50)) before = count();
  return count();
}

function endless() {
  const stream = Object.assign(new Readable({ read: () => stream.push(++stream.reads && CHUNK) }), {
    reads: 0,
  });
  return stream;
}

for (const file of readdirSync(new URL('adapters', import.meta.url))) {
  const { serve, open = openHttp1, quirks = {} } = await import(`./adapters/${file}`);

  describe(`the adapter for ${file.replace('.ts', '')}`, () => {
    const post = (url, body = ECHO) => complete(open(url, { headers: XML }), body);
    const get = (url, headers?) => complete(open(url, { method: 'GET', headers }));
    const addressIn = async (url, headers?) =>
      parseXml((await get(`${url}?wsdl`, headers)).text)
        .find('address')
        .attribute('location');

    async function serveShop(shopOptions?, options?) {
      const { bus } = await shop(shopOptions);
      return { bus, url: `${await serve(bus, options)}/Shop` };
    }

    /** One REST route. A POST gets its body as a stream. */
    async function serveRoute(method, handle, limits?) {
      const bus = quietBus({ limits });
      const parameters = [
        ...(method === 'POST' ? [{ source: 'body', type: Attachment }] : []),
        { source: 'exchange' },
      ];
      publishRest(bus, '/file', [{ method, parameters, handle: (values) => handle(...values) }]);
      return { bus, url: `${await serve(bus)}/file` };
    }

    beforeEach(() => {
      if (!quirks.logsBreaks) return;
      const { error } = console;
      console.error = () => {};
      afterTest(() => (console.error = error));
    });

    it('serves an endpoint, with or without a closing slash, and no other path', async () => {
      const { url, bus } = await serveShop();
      expect((await post(url)).text).to.include('Müller');
      expect((await post(`${url}/?x=1`)).text).to.include('Müller');
      expect(await post(`${url}/x`)).to.include({ status: 404 });
      await bus.close();
      expect(bus.errors).to.eql([]);
    });

    it('leaves the signal of an exchange that went well alone', async () => {
      const signals = [];
      const { url, bus } = await serveShop({
        echo: ({ text }, { signal }) => ({ text: text.repeat(signals.push(signal) === 1 ? 1 : 50_000) }),
      });
      for (const reply of [await post(url), await post(url)]) expect(reply.text).to.match(/Envelope>$/);
      await bus.close();
      expect(signals.map(({ aborted }) => aborted)).to.eql([false, false]);
    });

    it('leaves the signal alone after a reply without content too', async () => {
      const signals = [];
      const { url, bus } = await serveRoute('GET', ({ signal }) => void signals.push(signal));
      for (const method of ['GET', 'HEAD']) {
        expect(await complete(open(url, { method }))).to.include({ status: 204 });
      }
      await bus.close();
      expect(signals.map(({ aborted }) => aborted)).to.eql([false, false]);
    });

    it('sends each cookie as a header of its own', async () => {
      const cookies = ['a=1; Expires=Wed, 21 Oct 2037 07:28:00 GMT', 'b=2'];
      const { url } = await serveShop({
        echo: (input, { reply }) => (reply.headers.assign({ 'Set-Cookie': cookies }), input),
      });
      expect((await post(url)).headers['set-cookie']).to.eql(cookies);
    });

    it('answers HEAD without reading the stream that GET would send', async () => {
      const stream = endless();
      const { url, bus } = await serveRoute('GET', () => stream);
      expect(await complete(open(url, { method: 'HEAD' }))).to.include({ status: 200, text: '' });
      await bus.close();
      expect([stream.destroyed, stream.reads, bus.errors]).to.eql([true, 0, []]);
    });

    describe('and its address', () => {
      it('is the live one in ?wsdl, unless a proxy is to be believed', async () => {
        const { url } = await serveShop();
        expect(await addressIn(url, PROXIED)).to.equal(url);
        expect(await addressIn(url, { Host: 'named.example:81' })).to.equal('http://named.example:81/Shop');
        const trusting = (await serveShop({}, { trustProxy: true })).url;
        expect(await addressIn(trusting, PROXIED)).to.equal('https://api.example/v1/Shop');
        const Forwarded = 'for=a;proto=https;host="b.example:8443", for=c';
        expect(await addressIn(trusting, { Forwarded })).to.equal('https://b.example:8443/Shop');
      });

      it('is never a malformed Host', async () => {
        const { url } = await serveShop();
        for (const Host of ["evil'&x", 'a:99999'].slice(quirks.checksHost ? 1 : 0)) {
          if (quirks.checksHost) expect(await get(`${url}?wsdl`, { Host })).to.include({ status: 400 });
          else expect(await addressIn(url, { Host })).to.equal(url);
        }
      });

      it('follows publicUrl', async () => {
        const { url } = await serveShop({}, { publicUrl: 'https://public.example/soap/' });
        expect(await addressIn(url)).to.equal('https://public.example/soap/Shop');
      });

      it('has the basePath that a host has stripped', async () => {
        const { url } = await serveShop({}, { basePath: '/prod/soap/', trustProxy: true });
        expect(await addressIn(url)).to.equal(url.replace('/Shop', '/prod/soap/Shop'));
        expect(await addressIn(url, PROXIED)).to.equal('https://api.example/v1/prod/soap/Shop');
        expect(await addressIn(url, { ...PROXIED, 'X-Forwarded-Prefix': '/prod' })).to.equal(
          'https://api.example/prod/soap/Shop',
        );
      });
    });

    describe('and faults', () => {
      it('sends a declared fault, and a fault for malformed XML', async () => {
        const { url, bus } = await serveShop({
          echo() {
            throw new SoldOut({ sku: 'A-1', left: 0 });
          },
        });
        expect(await post(url))
          .to.include({ status: 500 })
          .and.property('text')
          .to.include('>A-1<');
        expect((await post(url, '<broken')).text).to.match(/<faultcode>\w+:Client/);
        expect(bus.errors).to.eql([]);
      });

      it('reports an unexpected error, and keeps it from the client', async () => {
        const { url, bus } = await serveShop({ echo: () => Promise.reject(new Error('secret')) });
        const { status, text } = await post(url);
        expect(text).to.include('Fault>').and.not.include('secret');
        expect([status, ...bus.errors.map(({ message }) => message)]).to.eql([500, 'secret']);
      });

      it('sends a fault in place of a header that HTTP cannot carry', async () => {
        const { url, bus } = await serveShop({
          echo: (input, { reply }) => (reply.headers.set('X-Price', '5 €'), input),
        });
        expect(await post(url)).to.include({ status: 500 });
        expect(bus.errors[0].message).to.include('X-Price');
      });

      it('gets 413 through to a client that is still sending', async () => {
        const { url } = await serveShop({ server: { limits: { bodySize: 1000 } } });
        const request = open(url, { headers: XML });
        const written = new Promise((resolve) => request.upload.write(Buffer.alloc(8 << 20), resolve));
        expect(await complete(request))
          .to.include({ status: 413 })
          .and.property('text')
          .to.include('limits.bodySize');
        expect(await written).to.not.be.an('error');
      });

      it('answers a silent client with 408', async () => {
        const { url } = await serveShop({ server: { limits: { idleTimeout: 40 } } });
        const { upload, reply } = open(url, { headers: { ...XML, 'Content-Length': 99 } });
        upload.write('<a');
        expect(await readReply(await reply()))
          .to.include({ status: 408 })
          .and.property('text')
          .to.include('limits.idleTimeout');
      });

      it('never lets a reply whose source fails pass for a whole one', async () => {
        const { url, bus } = await serveRoute('GET', async function* () {
          yield Buffer.from('half');
          throw new Error('The disk failed');
        });
        expect((await failureOf(get(url))).message).to.not.include('disk');
        await bus.close();
        expect(bus.errors.map(({ message }) => message)).to.eql(['The disk failed']);
      });
    });

    describe('and a client that goes', () => {
      it('aborts the signal, and logs nothing', async () => {
        const started = gate();
        const { url, bus } = await serveShop({
          echo: (input, { signal }) => (started.open(signal), once(signal, 'abort').then(() => input)),
        });
        const { upload, leave } = open(url, { headers: XML });
        upload.end(ECHO);
        const signal = await started.opened;
        leave();
        await bus.close();
        expect([signal.reason.code, bus.errors]).to.eql(['PEER_GONE', []]);
      });

      it('closes the source of a reply that is on its way', async () => {
        const stream = endless();
        const { url, bus } = await serveRoute('GET', () => stream);
        const { upload, reply, leave } = open(url, { method: 'GET' });
        upload.end();
        (await reply()).body.on('error', () => {});
        leave();
        await bus.close();
        expect([stream.destroyed, bus.errors]).to.eql([true, []]);
      });

      for (const [kind, headers] of Object.entries({ known: { 'Content-Length': 99 }, unknown: {} })) {
        it(`never lets a cut upload of ${kind} size pass for a whole one`, async () => {
          const [started, outcome] = [gate(), gate()];
          const { url, bus } = await serveRoute('POST', async (file) => {
            try {
              for await (const chunk of file) started.open(chunk);
              outcome.open('whole');
            } catch (error) {
              outcome.open(error.message);
            }
          });
          const { upload, leave } = open(url, { headers: { ...BYTES, ...headers } });
          upload.write('half');
          await started.opened;
          leave();
          expect(await outcome.opened).to.match(/cut off|closed the connection/);
          await bus.close();
        });
      }
    });

    describe('and back-pressure', () => {
      it('replies while the request is still coming', async () => {
        const { url } = await serveRoute('POST', async function* (file) {
          yield* file;
        });
        const { upload, reply } = open(url, { headers: BYTES });
        upload.write('ping');
        const chunks = (await reply()).body[Symbol.asyncIterator]();
        expect(String((await chunks.next()).value)).to.equal('ping');
        upload.end('pong');
        expect(String((await chunks.next()).value)).to.equal('pong');
        expect(await chunks.next()).to.include({ done: true });
      });

      it('takes an upload no faster than the method reads it', async () => {
        const reading = gate();
        const { url } = await serveRoute('POST', async (file) => {
          let size = 0;
          for await (const chunk of file) size += await reading.opened.then(() => chunk.length);
          return { size };
        });
        const { upload, reply } = open(url, { headers: BYTES });
        let [sent, last] = [0, FLOOD];
        const sending = (async () => {
          for (; sent < last; sent++) await new Promise((resolve) => upload.write(CHUNK, resolve));
        })();
        last = await settled(() => sent);
        expect(last).to.be.below(FLOOD);
        reading.open();
        await sending;
        expect(JSON.parse((await complete({ upload, reply })).text)).to.eql({ size: sent * CHUNK.length });
      });

      it('reads a source no faster than the client takes it, and gives up on one that takes nothing', async () => {
        const [stream, started] = [endless(), gate()];
        const handle = ({ signal }) => (started.open(signal), stream);
        const { url, bus } = await serveRoute('GET', handle, { idleTimeout: 150 });
        const { upload, reply } = open(url, { method: 'GET' });
        upload.end();
        (await reply()).body.on('error', () => {});
        await bus.close();
        expect((await started.opened).reason).to.include({ code: 'TIMEOUT' });
        expect(stream.reads).to.be.below(FLOOD);
        expect(stream.destroyed).to.equal(true);
      });
    });

    describe('and shutdown', () => {
      it('finishes what is running, and answers 503 meanwhile', async () => {
        const [started, released] = [gate(), gate()];
        const { url, bus } = await serveShop({
          echo: (input) => (started.open(), released.opened.then(() => input)),
        });
        const running = post(url);
        await started.opened;
        const closing = bus.close();
        expect(await post(url)).to.include({ status: 503 });
        released.open();
        expect((await running).text).to.include('Müller');
        await closing;
      });

      it('breaks off a reply that outlasts the timeout', async () => {
        const stream = new Readable({ read() {} });
        stream.push('half');
        const { url, bus } = await serveRoute('GET', () => stream);
        const { upload, reply } = open(url, { method: 'GET' });
        upload.end();
        await Promise.all([failureOf(readReply(await reply())), bus.close({ timeout: 1 })]);
        expect(stream.destroyed).to.equal(true);
      });
    });
  });
}
