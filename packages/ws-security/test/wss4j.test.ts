import { createHash } from 'node:crypto';
import { publishRawSoap } from '@phasewire/soap';
import { inspectSecurity } from '@phasewire/ws-security';
import { parseXml, xml } from '@phasewire/xml';
import { expect } from 'chai';
import { fixture, setClock, vault } from './vault.js';

const MESSAGES = JSON.parse(fixture('wss4j/manifest.json'));
const textOf = (file) => fixture(`wss4j/${file}`).toString('latin1');
const keys = {
  identity: { key: fixture('wss4j/receiver.key.pem'), cert: fixture('wss4j/receiver.cert.pem') },
  trust: { certificates: [fixture('wss4j/sender.cert.pem')] },
  users: (name) => (name === 'alice' ? 'pässword' : undefined),
};

/** Gives a message to a server that requires the protection that it has. `seen` is what the service got. */
async function receive(name, change = (text) => text, more = {}) {
  const { file, contentType, legacy, signed, encrypted } = MESSAGES.find((message) => message.file === name);
  setClock(Date.parse('2026-12-18T19:57:00Z'));
  const { bus, post } = await vault({
    server: {
      ...keys,
      allowLegacy: legacy ? ['sha1', 'cbc'] : [],
      require: {
        signed: signed.length > 0,
        encrypted: encrypted.length > 0 && [encrypted.includes('Body') ? 'body' : 'attachments'],
        timestamp: signed.includes('Timestamp'),
        usernameToken: file.startsWith('ut-'),
      },
      ...more,
    },
  });
  const seen = {};
  const handler = async (payload, { request }) => {
    seen.text = payload.find('text')?.text;
    seen.hashes = [];
    const inline = payload.findAll().filter((element) => !element.child() && element.text.length > 1000);
    const contents = inline.map(({ text }) => Buffer.from(text, 'base64'));
    for await (const part of request.attachments) contents.push(await part.bytes());
    for (const content of contents) seen.hashes.push(createHash('sha256').update(content).digest('hex'));
    return xml`<done/>`;
  };
  publishRawSoap(bus, handler, { path: '/raw' });
  await post(change(textOf(file)), { url: '/raw', headers: { 'Content-Type': contentType } });
  return { seen, errors: bus.errors.map(({ message }) => message) };
}

describe('a message from WSS4J', () => {
  for (const { file, bodyText, attachments, protectedByte } of MESSAGES.filter(({ refuse }) => !refuse)) {
    it(`is read: ${file}`, async () => {
      expect(await receive(file)).to.eql({ seen: { text: bodyText, hashes: attachments }, errors: [] });
    });

    it(`is refused with one protected byte changed: ${file}`, async () => {
      const change = (text) =>
        text.slice(0, protectedByte) +
        (text[protectedByte] === 'A' ? 'B' : 'A') +
        text.slice(protectedByte + 1);
      const { seen, errors } = await receive(file, change);
      expect([seen, errors.length]).to.eql([{}, 1]);
    });
  }

  it('is refused if its signature covers a bare include', async () => {
    expect((await receive('mtom-signed-xop-not-expanded.bin')).errors[0]).to.include('protects no bytes');
  });

  it('is refused if the unsigned Type of a signed part was changed', async () => {
    const change = (text) => text.replace('Attachment-Content-Only', 'Attachment-Complete');
    expect((await receive('swa-encrypt-sign-content.bin', change)).errors[0]).to.include(
      'mixes the Content and Complete',
    );
  });

  it('can be inspected at any later time', async () => {
    const envelope = parseXml(fixture('wss4j/body-sign-encrypt-gcm.bin'));
    const report = await inspectSecurity(
      { envelope, attachments: { list: async () => [] } },
      { ...keys, ignoreTime: true },
      async (found) => found,
    );
    expect(report).to.deep.include({ signed: ['Timestamp', 'Body'], encrypted: ['Body'] });
    expect(envelope.find('text').text).to.equal('Grüße <WSS4J> & 世界 😀');
  });
});

// Servers of different releases share these keys. Another form needs another number.
describe('format 1 of the replay keys', () => {
  for (const [file, key] of [
    ['body-signed-bst.bin', '1:signature:_hUO8CCS9fnAHyDaadbpE_TZO8H7wxPRoO7xTsD8Q64'],
    ['ut-digest.bin', '1:nonce:0E-AT4BYhig5qJ4QvdZvVD-eSTkdss_b3YqnoE47xKw'],
  ]) {
    it(`is frozen for ${file}`, async () => {
      const claimed = [];
      await receive(file, undefined, { replayCache: { claim: (given) => claimed.push(given) > 0 } });
      expect(claimed).to.eql([key]);
    });
  }
});
