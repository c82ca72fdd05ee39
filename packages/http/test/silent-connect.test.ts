import { createServer } from 'node:net';
import { Bus } from '@phasewire/core';
import { createRawSoapClient } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { failureOf, listen, until } from '../../../test/support/index.js';

/** A server that accepts connections and says nothing, as the partner or as a proxy in front of it. */
async function silent(role) {
  const open = new Set();
  const plain = await listen(
    createServer((socket) => {
      open.add(socket);
      socket
        .on('error', () => undefined)
        .on('close', () => open.delete(socket))
        .resume();
    }),
  );
  return { open, url: plain.replace('http', 'https'), proxy: role === 'proxy' ? plain : undefined };
}

describe('a connection that never opens', () => {
  for (const role of ['partner', 'proxy']) {
    it(`does not hold up the timeout of a WSDL, with a silent ${role}`, async () => {
      const { url, proxy, open } = await silent(role);
      const error = await failureOf(loadWsdl(`${url}/?wsdl`, { proxy, timeout: 300 }));
      expect(error.message).to.include('300 ms (timeout)');
      await until(() => open.size === 0);
    });

    it(`does not hold up the closing of a bus, with a silent ${role}`, async () => {
      const { url, proxy, open } = await silent(role);
      const bus = new Bus();
      const failure = failureOf(createRawSoapClient(url, { proxy, bus }).dispatch('<a/>'));
      await until(() => open.size === 1);
      await bus.close({ timeout: 1 });
      expect(await failure).to.include({ code: 'CLOSED' });
      if (role === 'partner') await until(() => open.size === 0);
    });
  }

  it('is given up when a partner never answers the TLS handshake', async () => {
    const { url } = await silent('partner');
    const error = await failureOf(createRawSoapClient(url, { tls: { timeout: 50 } }).dispatch('<a/>'));
    expect(error).to.include({ code: 'TIMEOUT' }).and.property('message').to.include('TLS handshake');
  });

  it('is given up when a proxy opens no tunnel', async () => {
    const { url, proxy, open } = await silent('proxy');
    const error = await failureOf(createRawSoapClient(url, { proxy }).dispatch('<a/>'));
    expect(error).to.include({ code: 'TIMEOUT' }).and.property('message').to.include('no tunnel');
    await until(() => open.size === 0);
  });
});
