// What is HTTP/2's own. The contract of all adapters is in the root's test/adapters.test.ts.
import { once } from 'node:events';
import { constants, createSecureServer, createServer } from 'node:http2';
import { Attachment } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { publishRest } from '@phasewire/rest';
import { createSoapClient } from '@phasewire/soap';
import { expect } from 'chai';
import { gate, listen, quietBus } from '../../../test/support/index.js';
import { complete, openHttp2 } from '../../../test/support/open-request.js';
import { ECHO, envelope, Shop, shop } from '../../soap/test/shop.js';
import { ca, fixture } from './company-network.js';

const serve = (bus) => listen(createServer(createHandler(bus)));

async function call(echo, headers = {}) {
  const { bus } = await shop({ echo });
  const request = openHttp2(`${await serve(bus)}/Shop`, {
    headers: { 'Content-Type': 'text/xml', ...headers },
  });
  return { bus, session: request.session, reply: complete(request, envelope('1.1', ECHO)) };
}

describe('a server on node:http2', () => {
  it('serves both versions of HTTP over TLS, with allowHTTP1', async () => {
    const options = { cert: fixture('server.pem'), key: fixture('server.key'), allowHTTP1: true };
    const server = createSecureServer(options, createHandler((await shop()).bus));
    const address = `${(await listen(server)).replace('http:', 'https:')}/Shop`;
    const { text } = await complete(openHttp2(`${address}?wsdl`, { method: 'GET', tls: { ca } }));
    expect(text).to.include(`location="${address}"`);
    const client = await createSoapClient(Shop, { address, soapVersion: '1.1', tls: { ca } });
    expect(await client.call('echo', { text: 'hi' })).to.eql({ text: 'hi' });
  });

  it('gives the headers as HTTP/1.1 would have them', async () => {
    const echo = (_, { request: { headers }, remoteAddress }) => ({
      text: [headers.get('host'), headers.get('cookie'), headers.has(':path'), remoteAddress].join(),
    });
    const { reply } = await call(echo, { Host: 'a.example', cookie: ['a=1', 'b=2'] });
    expect((await reply).text).to.include('a.example,a=1; b=2,false,127.0.0.1');
  });

  it('leaves out the headers of a connection', async () => {
    const { reply } = await call((input, { reply }) => {
      reply.headers.assign({ Connection: 'close', 'Keep-Alive': 'timeout=5' });
      return input;
    });
    expect(await reply)
      .to.include({ status: 200 })
      .and.property('headers')
      .to.not.have.any.keys('connection', 'keep-alive');
  });

  it('sends a fault in place of headers that Node refuses', async () => {
    const { bus, reply } = await call(
      (input, { reply }) => (reply.headers.assign({ ETag: ['"a"', '"b"'] }), input),
    );
    expect(await reply)
      .to.include({ status: 500 })
      .and.property('text')
      .to.include('Fault>');
    expect(bus.errors[0].message).to.include('etag');
  });

  it('gives up a session once the bus is closing', async () => {
    const [started, released] = [gate(), gate()];
    const { bus, session, reply } = await call(
      (input) => (started.open(), released.opened.then(() => input)),
    );
    await started.opened;
    const [[code], { status }] = await Promise.all([
      once(session, 'goaway'),
      reply,
      bus.close(),
      released.open(),
    ]);
    expect([code, status]).to.eql([constants.NGHTTP2_NO_ERROR, 200]);
  });

  it('never lets an upload pass for whole when its session is lost', async () => {
    const [bus, started, outcome] = [quietBus(), gate(), gate()];
    const read = async (file) => {
      for await (const chunk of file) started.open(chunk);
    };
    const handle = ([file]) =>
      read(file).then(
        () => outcome.open('whole'),
        ({ message }) => outcome.open(message),
      );
    publishRest(bus, '/file', [
      { method: 'POST', parameters: [{ source: 'body', type: Attachment }], handle },
    ]);
    const { upload, session } = openHttp2(`${await serve(bus)}/file`);
    upload.write('half');
    await started.opened;
    session.destroy();
    expect(await outcome.opened).to.include('closed the connection');
  });
});
