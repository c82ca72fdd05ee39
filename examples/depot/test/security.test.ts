import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mtom } from '@phasewire/mtom';
import { createSoapClient } from '@phasewire/soap';
import { wsSecurity } from '@phasewire/ws-security';
import { expect } from 'chai';
import { afterTest, failureOf, listen, rawRequest, scratchFolder } from '../../../test/support/index.js';
import { Depot, NotFound } from '../src/contract.js';
import { clientSecurity } from '../src/security.js';
import { startDepot } from '../src/server.js';

const FILE = { name: 'confidential.txt', content: Buffer.from('confidential content') };

const pem = (name) => readFileSync(join(import.meta.dirname, `../keys/${name}.pem`));

function signingAs(owner) {
  return wsSecurity({
    identity: { key: pem(`${owner}.key`), cert: pem(`${owner}.cert`) },
    trust: { certificates: [pem('receiver.cert')] },
    apply: { sign: true },
  });
}

/** A client of a new Depot, through a relay that keeps in `wire` each request and reply. */
async function depot(path, ...features) {
  const folder = scratchFolder();
  const running = await startDepot({ folder });
  afterTest(() => running.stop());
  const wire = [];
  const address = await listen(async (incoming, outgoing) => {
    const body = Buffer.concat(await incoming.toArray());
    const headers = {
      'content-type': incoming.headers['content-type'],
      soapaction: incoming.headers.soapaction,
      accept: incoming.headers.accept ?? '*/*',
    };
    const reply = await rawRequest(running.url + path, { headers, body });
    wire.push(body.toString(), reply.text);
    outgoing.writeHead(reply.status, reply.headers).end(reply.bytes);
  });
  return {
    folder,
    wire,
    client: await createSoapClient(Depot, { address, features: [mtom(), ...features] }),
  };
}

/** Keeps what the Depot would log, until the test ends. */
function keepLog() {
  const { error } = console;
  const log = [];
  console.error = (...values) => log.push(values.join(' '));
  afterTest(() => (console.error = error));
  return log;
}

describe("the Depot's protected endpoints", () => {
  for (const [path, security, isReadable] of [
    ['/depot-signed', () => signingAs('sender'), true],
    ['/depot-secure', clientSecurity, false],
  ]) {
    it(`store a file and give it back at ${path}, ${isReadable ? 'signed' : 'signed and hidden'} both ways`, async () => {
      const { client, wire } = await depot(path, security());
      await client.call('upload', FILE);
      const { content } = await client.call('download', { name: FILE.name });
      expect(await content.text()).to.equal('confidential content');
      expect(wire.filter((message) => message.includes(':SignatureValue'))).to.have.length(4);
      expect(wire.map((message) => message.includes('confidential'))).to.eql([
        isReadable,
        false,
        isReadable,
        isReadable,
      ]);
    });

    it(`give a file inline at ${path} to a client that does not ask for MTOM`, async () => {
      const { client, wire } = await depot(path, security());
      await client.call('upload', FILE);
      const { content } = await client.call('download', { name: FILE.name }, { headers: { Accept: '*/*' } });
      expect(await content.text()).to.equal('confidential content');
      expect(wire[3]).to.match(/^<\?xml/);
    });

    it(`protect a declared fault at ${path}`, async () => {
      const { client, wire } = await depot(path, security());
      expect(await failureOf(client.call('download', { name: FILE.name }))).to.be.instanceOf(NotFound);
      expect(wire[1]).to.include(':SignatureValue');
      expect(wire[1].includes('confidential')).to.equal(isReadable);
    });
  }

  for (const [path, what, features, reason] of [
    ['/depot-signed', 'an unsigned upload', () => [], 'no Security header'],
    [
      '/depot-signed',
      'an upload that is signed with an untrusted key',
      () => [signingAs('receiver')],
      'not trusted',
    ],
    ['/depot-secure', 'an unprotected upload', () => [], 'no Security header'],
    ['/depot-secure', 'an upload that is only signed', () => [signingAs('sender')], 'not encrypted'],
  ]) {
    it(`refuse ${what} at ${path}, and store nothing`, async () => {
      const log = keepLog();
      const { client, folder } = await depot(path, ...features());
      const { message } = await failureOf(client.call('upload', FILE));
      expect(message).to.include('The security of the message could not be verified');
      expect(log.join()).to.include(reason);
      expect(readdirSync(folder)).to.eql([]);
    });
  }
});
