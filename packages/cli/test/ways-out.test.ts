import { createServer } from 'node:https';
import { join } from 'node:path';
import { createHandler } from '@phasewire/http';
import { publishSoap } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';
import { wsSecurity } from '@phasewire/ws-security';
import { expect } from 'chai';
import { listen, quietBus } from '../../../test/support/index.js';
import { fixture } from '../../http/test/company-network.js';
import { deskWsdl, envelope } from '../../soap/test/policies.js';
import { identity } from '../../ws-security/test/vault.js';
import { saved } from '../../wsdl/test/wsdls.js';
import { phasewire } from './run.js';

const fileOf = (name, content) => saved({ [name]: content });
const certificate = (name) =>
  join(import.meta.dirname, `../../ws-security/test/fixtures/keys/${name}.cert.pem`);

/** Asserts that a call is refused with some words, and succeeds with further flags. */
async function expectWayOut(url, given, words, more) {
  const call = ['call', fileOf('desk.wsdl', deskWsdl({})), 'ask', '--endpoint', url, ...given];
  const [refused, passed] = await Promise.all([phasewire(...call), phasewire(...call, ...more)]);
  expect(refused.status).to.equal(1);
  expect(refused.stderr).to.include(words);
  expect(passed.status, passed.stderr).to.equal(0);
}

async function signingPartner(signer, apply = {}) {
  const security = wsSecurity({
    identity: identity(signer),
    apply: { sign: true, ...apply },
    require: { signed: false },
    allowLegacy: ['rsa-1024'],
  });
  const bus = quietBus({ features: [security] });
  publishSoap(bus, await loadWsdl(deskWsdl({})), { ask: () => ({}) });
  return `${await listen(createHandler(bus))}/desk`;
}

describe('the flag that an error names', () => {
  it('gets past old TLS, on a server with another name', async () => {
    const ciphers = 'DEFAULT@SECLEVEL=0';
    const tls = {
      cert: fixture('rsa.pem'),
      key: fixture('rsa.key'),
      minVersion: 'TLSv1',
      maxVersion: 'TLSv1',
      ciphers,
    };
    const server = createServer(tls, (request, response) =>
      response.setHeader('Content-Type', 'text/xml').end(envelope()),
    );
    await expectWayOut(
      (await listen(server)).replace('http:', 'https:'),
      ['--ca', fileOf('ca.pem', tls.cert), '--tls-servername', 'partner.test'],
      `--tls-min-version TLSv1 and --tls-ciphers ${ciphers}`,
      ['--tls-min-version', 'TLSv1', '--tls-ciphers', ciphers, '--tls-legacy-renegotiation'],
    );
  });

  it('gets past a short key', async () => {
    const flag = '--allow-short-keys';
    await expectWayOut(await signingPartner('short'), ['--trust', certificate('short')], flag, [flag]);
  });

  it('gets past a signed reply without a timestamp', async () => {
    const url = await signingPartner('server', { timestamp: false });
    await expectWayOut(url, ['--trust', certificate('server')], '--untimed-reply', ['--untimed-reply']);
  });

  it('gets past a partner whose clock is wrong', async () => {
    const created = new Date(Date.now() + 3_600_000).toISOString();
    const oasis = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity';
    const header = `<Security xmlns="${oasis}-secext-1.0.xsd"><Timestamp xmlns="${oasis}-utility-1.0.xsd"><Created>${created}</Created></Timestamp></Security>`;
    const url = await listen((request, response) =>
      response.setHeader('Content-Type', 'text/xml').end(envelope('', header)),
    );
    await expectWayOut(url, ['--timestamp'], '--freshness clockSkew=SECONDS', [
      '--freshness',
      'clockSkew=4000',
    ]);
  });
});
