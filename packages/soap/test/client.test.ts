import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Attachment, Fault, Phase } from '@phasewire/core';
import { mtom } from '@phasewire/mtom';
import { addSoapHeader, createSoapClient, envelopeOf, publishSoap, editEnvelope } from '@phasewire/soap';
import { xml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf, listen, quietBus } from '../../../test/support/index.js';
import { binding, element, ping } from '../../wsdl/test/wsdls.js';
import { ECHOED, envelope, partner, servedShop, Shop, shop } from './shop.js';

const echo = (client, options) => client.call('echo', { text: 'hi' }, options);

describe('a SOAP client', () => {
  it('sends the action as each version asks', async () => {
    const first = await partner({ body: envelope('1.1', ECHOED) });
    await echo(first.client);
    expect(first.requests[0].headers).to.include({
      soapaction: '"urn:shop:echo"',
      'content-type': 'text/xml; charset=utf-8',
    });
    const second = await partner({ body: envelope('1.2', ECHOED) }, { soapVersion: '1.2' });
    await echo(second.client, { action: 'urn:other' });
    expect(second.requests[0].headers)
      .to.include({ 'content-type': 'application/soap+xml; charset=utf-8; action="urn:other"' })
      .and.not.have.property('soapaction');
  });

  it('is made from a ?wsdl URL, and calls the address in it', async () => {
    const client = await createSoapClient(`${(await servedShop()).url}?wsdl`);
    expect(await echo(client)).to.eql({ text: 'hi' });
    await client.close();
  });

  it('refuses a wrong value or an unknown key with its path, and sends nothing', async () => {
    const { client, requests } = await partner({ body: '' });
    expect(await failureOf(client.call('echo', { text: 'a', debug: 'yes' }))).to.include({
      path: 'debug',
      code: 'INVALID_VALUE',
    });
    expect((await failureOf(client.call('echo', { txet: 'a' }))).message).to.match(
      /^txet: .*Did you mean "text"/,
    );
    expect((await failureOf(client.call('ecoh', {}))).message).to.include('Did you mean "echo"?');
    expect(requests).to.eql([]);
  });

  it('skips elements that a partner has added, unless told not to', async () => {
    const body = envelope(
      '1.1',
      '<s:echoResponse><s:added><s:text/></s:added><s:text>hi</s:text></s:echoResponse>',
    );
    expect(await echo((await partner({ body })).client)).to.eql({ text: 'hi' });
    expect(
      (await failureOf(echo((await partner({ body }, { validation: { unknown: 'refuse' } })).client)))
        .message,
    ).to.include('added');
  });

  it('takes an empty answer to a one-way call, and to no other', async () => {
    const { client } = await partner({ status: 202, headers: {} });
    expect(await client.call('notify', { text: 'a' })).to.equal(undefined);
    expect((await failureOf(echo(client))).message).to.equal(
      'The reply is not SOAP: HTTP 202 with an empty body',
    );
  });

  it('reads an envelope whatever its content type says', async () => {
    expect(
      await echo(
        (await partner({ body: envelope('1.1', ECHOED), headers: { 'Content-Type': 'text/html' } })).client,
      ),
    ).to.eql({ text: 'hi' });
  });

  for (const status of [200, 502]) {
    it(`says the status, the type and the beginning of an HTML page that comes with ${status}`, async () => {
      const body = Buffer.from('<!DOCTYPE html>\n<html><title>Bad gateway für Sie', 'latin1');
      const { client } = await partner({ status, body, headers: { 'Content-Type': 'text/html' } });
      for (const calling of [() => echo(client), () => client.call('notify', { text: '' })]) {
        const error = await failureOf(calling);
        expect(error).to.include({ code: 'NOT_SOAP', status });
        expect(error.message).to.include(
          `HTTP ${status} with text/html, beginning "<!DOCTYPE html> <html><title>Bad gateway`,
        );
      }
    });
  }

  it('follows no redirect, and says where it led', async () => {
    const { client } = await partner({ status: 302, headers: { Location: '/login' } });
    expect((await failureOf(echo(client))).message).to.include('HTTP 302, redirecting to "/login"');
  });

  for (const [status, wayOut] of [
    [411, 'fixedLength()'],
    [415, '`soapVersion`'],
  ]) {
    it(`names the way past HTTP ${status}`, async () => {
      expect((await failureOf(echo((await partner({ status })).client))).message).to.include(wayOut);
    });
  }

  it('does not take an error status for success because it has an envelope', async () => {
    expect(
      await failureOf(echo((await partner({ status: 500, body: envelope('1.1', ECHOED) })).client)),
    ).to.include({ code: 'HTTP_ERROR' });
  });

  it('says that a connection was refused', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const address = `http://127.0.0.1:${server.address().port}/Shop`;
    await once(server.close(), 'close');
    const error = await failureOf(echo(await createSoapClient(Shop, { address: `${address}?key=secret` })));
    expect(error.code).to.equal('CONNECTION_REFUSED');
    expect(error.message).to.include(`${address} refused the connection`);
  });

  it('says that a call timed out', async () => {
    const client = await createSoapClient(Shop, { address: await listen(() => {}), timeout: 30 });
    expect(await failureOf(echo(client))).to.include({
      code: 'TIMEOUT',
      message: 'The call timed out after 30 ms (timeout)',
    });
  });

  it('asks for an address where the contract has none', async () => {
    expect((await failureOf(echo(await createSoapClient(Shop)))).message).to.include('`address`');
  });

  it('gives each of 1,000 concurrent calls through shared interceptors its own headers and result', async () => {
    const dawdle = (id) => ({
      id,
      phase: Phase.USER_LOGICAL,
      handleMessage: ({ values }) => sleep(values.text.length + (Number(values.text) % 7)),
    });
    const reflect = {
      id: 'reflect',
      phase: Phase.PRE_INVOKE,
      async handleMessage(message) {
        const { exchange, headers, chain } = message;
        await chain.proceed();
        exchange.reply.headers.set('X-Call', headers.get('x-call'));
        addSoapHeader(exchange, envelopeOf(message).header.child('Call'));
      },
    };
    const { url } = await servedShop({ server: { in: [dawdle('in'), reflect], out: [dawdle('out')] } });
    const client = await createSoapClient(Shop, { address: url, in: [dawdle('in')], out: [dawdle('out')] });
    const numbers = Array.from({ length: 1000 }, (_, n) => String(n));
    const replies = await Promise.all(
      numbers.map((n) =>
        client.request(
          'echo',
          { text: n },
          { headers: { 'X-Call': n }, soapHeaders: [xml`<Call>${n}</Call>`] },
        ),
      ),
    );
    const seen = replies.map(({ result, headers, soapHeaders }) => [
      result.text,
      headers.get('x-call'),
      ...soapHeaders.map(({ text }) => text),
    ]);
    expect(seen).to.eql(numbers.map((n) => [n, n, n]));
    await client.close();
  });

  it('dispatches raw XML beside its typed calls', async () => {
    const { result } = await (await shop()).client.dispatch('<echo xmlns="urn:shop"><text>raw</text></echo>');
    expect([result.name, result.text]).to.eql(['{urn:shop}echoResponse', 'raw']);
  });
});

describe("a SOAP client's options", () => {
  const address = 'http://127.0.0.1/unused';

  for (const [what, options, advice] of [
    ['a feature function that was not called', { features: [mtom] }, 'Call it: mtom()'],
    ['an unknown operation in perOperation', { perOperation: { ecko: {} } }, '"echo"'],
    [
      'an unknown option in perOperation',
      { perOperation: { echo: { timeout: 1 } } },
      'has no option "timeout"',
    ],
    ['a function as perOperation', { perOperation: () => ({}) }, 'not a function'],
    ['a Map as perOperation', { perOperation: new Map([['echo', {}]]) }, 'not a Map'],
    ['an array in perOperation', { perOperation: { echo: [] } }, 'not an array'],
    ['an uncalled feature in perOperation', { perOperation: { echo: { features: [mtom] } } }, 'mtom()'],
  ]) {
    it(`cannot have ${what}`, async () => {
      expect((await failureOf(createSoapClient(Shop, { address, ...options }))).message).to.include(advice);
    });
  }

  for (const headers of [new Headers({ a: 'b' }), new Map([['a', 'b']])]) {
    it(`cannot have ${headers.constructor.name} as headers, nor can a call's`, async () => {
      const reply = { body: envelope('1.1', ECHOED) };
      for (const [own, ofCall] of [
        [{ headers }, {}],
        [{}, { headers }],
      ]) {
        const error = await failureOf(async () => echo((await partner(reply, own)).client, ofCall));
        expect(error.code).to.equal('INVALID_HEADER');
      }
    });
  }

  it('pass skipBroken on to the loading of the WSDL', async () => {
    const text = ping(element('ping'), binding('Stray', 'Gone', ['x']));
    const address = await listen((_request, response) =>
      response.end(envelope('1.1', '<ping xmlns="urn:test">pong</ping>')),
    );
    expect((await failureOf(createSoapClient(text, { address }))).code).to.equal('INVALID_WSDL');
    const client = await createSoapClient(text, { address, skipBroken: true });
    expect(await client.call('ping', 'a')).to.equal('pong');
  });

  it('pass timeout on to the loading of the WSDL', async () => {
    const url = await listen(() => {});
    expect((await failureOf(createSoapClient(url, { timeout: 30 }))).code).to.equal('TIMEOUT');
  });
});

describe("a SOAP client's contract", () => {
  it('may be a WSDL as bytes, in any encoding that it shows', async () => {
    const { url } = await servedShop();
    const text = (await (await fetch(`${url}?wsdl`)).text()).replace(/^<\?xml.*?\?>/, '');
    for (const bytes of [
      Buffer.from(text),
      new TextEncoder().encode(text),
      Buffer.from(`\ufeff${text}`, 'utf16le'),
    ]) {
      expect(await echo(await createSoapClient(bytes))).to.eql({ text: 'hi' });
    }
  });

  it("cannot be a promise, nor can a server's", async () => {
    const promise = Promise.resolve(Shop);
    for (const use of [() => createSoapClient(promise), () => publishSoap(quietBus(), promise, {})]) {
      const error = await failureOf(use);
      expect(error.code).to.equal('INVALID_OPTION');
      expect(error.message).to.include('Await the promise');
    }
  });

  it('cannot be some other object, and the error says how to make one', async () => {
    expect((await failureOf(createSoapClient({ address: '/Shop' }))).message).to.include('loadWsdl()');
  });
});

describe('a multipart reply', () => {
  const reply = (status) => ({
    status,
    headers: { 'Content-Type': 'Multipart/Related; boundary=b; type="text/xml"' },
    body: `--b\r\nContent-Type: text/xml\r\n\r\n${envelope('1.1', ECHOED)}\r\n--b--\r\n`,
  });

  for (const status of [200, 500]) {
    it(`is NEEDS_MTOM without mtom(), with its status ${status}`, async () => {
      const error = await failureOf(echo((await partner(reply(status))).client));
      expect(error).to.include({ code: 'NEEDS_MTOM', status }).and.not.instanceOf(Fault);
      expect(error.message).to.include('mtom() from @phasewire/mtom');
    });
  }

  it('is read with mtom()', async () => {
    expect(await echo((await partner(reply(200), { features: [mtom()] })).client)).to.eql({ text: 'hi' });
  });
});

describe("a Fault from the source of a call's attachment", () => {
  it('reaches the caller as it is', async () => {
    const fault = new Fault('Gone');
    async function* source() {
      yield Buffer.alloc(100_000);
      throw fault;
    }
    const address = await listen((request) => request.resume());
    const client = await createSoapClient(Shop, { address, features: [mtom()] });
    expect(await failureOf(echo(client, { attachments: [Attachment.from(source())] }))).to.equal(fault);
  });
});

describe('a client in plain JavaScript', () => {
  const addText = editEnvelope({ outbound: (envelope) => envelope.addHeader('<a/>') });
  for (const [what, client, advice] of [
    ['a URL object as its address', { address: new URL('http://127.0.0.1/Shop') }, 'Give its `href`'],
    ['a number as its SOAP version', { soapVersion: 1.1 }, 'must be a string, not 1.1'],
    ['an object as its context', { context: { a: 1 } }, 'array of entries'],
    ['text as a header', { features: [addText] }, 'is an element'],
  ]) {
    it(`is told what is wrong with ${what}`, async () => {
      const error = await failureOf(async () => (await shop({ client })).client.call('ping'));
      expect(error).to.include({ name: 'PhasewireError' }).and.property('message').to.include(advice);
    });
  }
});
