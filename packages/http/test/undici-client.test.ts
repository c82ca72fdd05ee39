import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_LIMITS, HeaderMap } from '@phasewire/core';
import { HttpTransport } from '@phasewire/http';
import { expect } from 'chai';
import { afterTest, failureOf, listen } from '../../../test/support/index.js';

async function send(listener, { method = 'POST', headers, body = new Uint8Array(), limits } = {}) {
  const transport = new HttpTransport();
  afterTest(() => transport.close());
  return transport.send(
    { method, url: await listen(listener), headers: new HeaderMap(headers), body },
    { signal: new AbortController().signal, limits: { ...DEFAULT_LIMITS, ...limits }, onEnd: afterTest },
  );
}

describe('a client on undici', () => {
  it('sends a request without its Expect and Keep-Alive headers', async () => {
    let seen;
    await send((request, response) => ((seen = request.headers), response.end()), {
      headers: { Expect: '100-continue', 'Keep-Alive': 'timeout=5', Other: 'stays' },
    });
    expect(seen).to.include({ other: 'stays' }).and.not.to.have.any.keys('expect', 'keep-alive');
  });

  it('names a 100 Continue that it did not ask for', async () => {
    const error = await failureOf(send((_, response) => (response.writeContinue(), response.end())));
    expect(error.message).to.include('100 Continue');
  });

  it('follows no redirect', async () => {
    const paths = [];
    const reply = await send((request, response) => {
      paths.push(request.url);
      response.writeHead(307, { Location: '/elsewhere' }).end();
    });
    expect([reply.status, paths]).to.eql([307, ['/']]);
  });

  for (const [method, status] of [
    ['HEAD', 200],
    ['GET', 304],
  ]) {
    it(`expects no content after ${method} and ${status}, whatever the Content-Length`, async () => {
      const listener = (_, response) => response.writeHead(status, { 'Content-Length': 1e9 }).end();
      expect((await send(listener, { method })).body.size).to.equal(0);
    });
  }

  it('does not take a long upload to a slow reader for silence', async () => {
    const body = Buffer.alloc(48 << 20);
    const readSlowly = async (request, response) => {
      for await (const chunk of request) await sleep(chunk.length / 20_000);
      response.setHeader('Length', request.headers['content-length']).end();
    };
    const reply = await send(readSlowly, { body, limits: { idleTimeout: 1500 } });
    expect(reply.headers.get('length')).to.equal(String(body.length));
  });
});
