// The fetch handler without a host. The root's test/adapters.test.ts runs it in one.
import { once } from 'node:events';
import { Attachment, Phase } from '@phasewire/core';
import { createFetchHandler, createHandler, FetchRequest } from '@phasewire/http';
import { publishRest } from '@phasewire/rest';
import { expect } from 'chai';
import { failureOf, gate, listen, quietBus, rawRequest, until } from '../../../test/support/index.js';
import { ECHO, envelope, shop } from '../../soap/test/shop.js';

const SHOP = 'https://shop.example/Shop';
const XML = { 'Content-Type': 'text/xml' };
const body = envelope('1.1', ECHO);
const call = (init?) => new Request(SHOP, { method: 'POST', headers: XML, body, duplex: 'half', ...init });

async function answering(answer) {
  const handleMessage = ({ exchange }) => exchange.respond(answer);
  const { bus } = await shop({ server: { in: [{ id: 'answer', phase: Phase.RECEIVE, handleMessage }] } });
  return { bus, response: await createFetchHandler(bus)(call()) };
}

describe('the fetch handler', () => {
  it("gives a method the host's Request", async () => {
    const { bus } = await shop({ echo: (_, exchange) => ({ text: exchange.get(FetchRequest).url }) });
    expect(await (await createFetchHandler(bus)(call())).text()).to.include(SHOP);
  });

  it('asks trustProxy about each Request', async () => {
    const handler = createFetchHandler((await shop()).bus, {
      trustProxy: ({ headers }) => headers.has('x-ours'),
    });
    const wsdl = async (headers) =>
      (
        await handler(
          new Request(`${SHOP}?wsdl#a`, { headers: { 'X-Forwarded-Host': 'b.example', ...headers } }),
        )
      ).text();
    expect(await wsdl({})).to.include(`location="${SHOP}"`);
    expect(await wsdl({ 'X-Ours': '1' })).to.include('location="https://b.example/Shop"');
  });

  it('answers HEAD with the length that GET has', async () => {
    const handler = createFetchHandler((await shop()).bus);
    const head = await handler(new Request(`${SHOP}?wsdl`, { method: 'HEAD' }));
    const { byteLength } = await (await handler(new Request(`${SHOP}?wsdl`))).arrayBuffer();
    expect([head.body, head.headers.get('content-length')]).to.eql([null, String(byteLength)]);
  });

  for (const status of [204, 205, 304]) {
    it(`gives ${status} no body`, async () => {
      expect((await answering({ status, body: 'x' })).response).to.include({ status, body: null });
    });
  }

  it('reads a body that has neither a type nor a length', async () => {
    const bus = quietBus();
    publishRest(bus, '/Shop', [
      { method: 'POST', parameters: [{ source: 'body', type: Attachment }], handle: ([file]) => file },
    ]);
    const response = await createFetchHandler(bus)(call({ headers: {}, body: Buffer.from('bytes') }));
    expect(await response.text()).to.equal('bytes');
  });

  it('names the way out for a body that was used, and reads one that was cloned', async () => {
    const handler = createFetchHandler((await shop()).bus);
    const [read, locked, cloned] = [call(), call(), call()];
    await Promise.all([read.text(), locked.body.getReader(), cloned.clone().text()]);
    for (const response of [await handler(read), await handler(locked)]) {
      expect([response.status, await response.text()].join()).to.match(/^500,[^]*request.clone\(\)/);
    }
    expect(await handler(cloned)).to.include({ status: 200 });
  });

  it('refuses a body that differs from its Content-Length, or fails', async () => {
    const handler = createFetchHandler((await shop()).bus);
    const failing = new ReadableStream({ pull: (controller) => controller.error() });
    const sized = (size) => call({ headers: { ...XML, 'Content-Length': size } });
    for (const request of [sized(body.length + 1), sized(body.length - 1), call({ body: failing })]) {
      expect(await (await handler(request)).text()).to.include('cut off');
    }
  });

  it('stops an endless body at the limit, and cancels it', async () => {
    let isCancelled = false;
    const endless = new ReadableStream({
      pull: (controller) => controller.enqueue(new Uint8Array(65_536)),
      cancel: () => (isCancelled = true),
    });
    const { bus } = await shop({ server: { limits: { bodySize: 1000 } } });
    expect(await createFetchHandler(bus)(call({ body: endless }))).to.include({ status: 413 });
    await until(() => isCancelled);
  });

  it('runs no method for a Request that is aborted already', async () => {
    let calls = 0;
    const { bus } = await shop({ echo: (input) => (calls++, input) });
    const { status } = await createFetchHandler(bus)(call({ signal: AbortSignal.abort() }));
    await bus.close();
    expect([status, calls, bus.errors]).to.eql([503, 0, []]);
  });

  it('answers 503 for an exchange that shutdown cancels', async () => {
    const started = gate();
    const { bus } = await shop({ echo: (_, { signal }) => (started.open(), once(signal, 'abort')) });
    const answered = createFetchHandler(bus)(call());
    await started.opened;
    await bus.close({ timeout: 1 });
    expect(await answered).to.include({ status: 503 });
  });

  it('cancels the exchange when the body of its Response is cancelled', async () => {
    let signal;
    const { bus } = await shop({
      echo: (_, exchange) => (({ signal } = exchange), { text: 'x'.repeat(1 << 20) }),
    });
    await (await createFetchHandler(bus)(call())).body.cancel();
    await bus.close();
    expect([signal.reason.code, bus.errors]).to.eql(['PEER_GONE', []]);
  });
});

describe('a handler in the wrong host', () => {
  it('names the other handler', async () => {
    const bus = quietBus();
    expect(() => createHandler(bus)(call(), {})).to.throw(/a fetch Request. Use createFetchHandler/);
    const url = await listen(async (request, response) => {
      const { code, message } = await failureOf(createFetchHandler(bus)(request));
      response.end(`${code} ${message}`);
    });
    expect((await rawRequest(url)).text).to.match(/^UNSUPPORTED .*Node's request. Use createHandler/);
  });

  for (const [given, advice] of [
    [{ req: {}, env: {} }, 'context.req.raw'],
    [{ req: {}, res: {} }, 'its req and res'],
    [{ requestContext: {}, headers: {} }, 'serverless-http'],
    [undefined, 'something else'],
  ]) {
    it(`says "${advice}" where that is the cause`, async () => {
      expect(() => createHandler(quietBus())(given)).to.throw(advice);
      expect((await failureOf(createFetchHandler(quietBus())(given))).message).to.include(advice);
    });
  }
});

describe('basePath', () => {
  it('is a path, and does not go with publicUrl', () => {
    for (const basePath of ['soap', 'https://a.example/soap', '//a.example', '/a?b', '/a/../b', 1]) {
      expect(() => createHandler(quietBus(), { basePath })).to.throw('basePath must be a path');
    }
    expect(() => createHandler(quietBus(), { basePath: '/a', publicUrl: SHOP })).to.throw(
      'leave basePath out',
    );
  });

  it('opens no second way to an endpoint, and says so', async () => {
    const handler = createFetchHandler((await shop()).bus, { basePath: '/api' });
    const response = await handler(new Request('https://shop.example/api/Shop?wsdl'));
    expect([response.status, await response.text()].join()).to.match(/^404,.*has not stripped basePath/);
  });
});
