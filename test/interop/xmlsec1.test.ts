import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Attachment } from '@phasewire/core';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../support/index.js';
import { expectSwaPackage } from './support/packages.js';
import { PAYLOADS } from './support/payloads.js';
import { run } from './support/processes.js';
import { forReceiver, keyFiles, ourRequest, SECRET } from './support/secured.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

const XENC = '{http://www.w3.org/2001/04/xmlenc#}';
const DS = '{http://www.w3.org/2000/09/xmldsig#}';
/** The signature, the timestamp and the body. */
const VERIFIED = ['succeeded', 'succeeded', 'succeeded'];

describe('xmlsec1', () => {
  const afterSuite = suiteCleanUps();
  let folder;

  before(async () => {
    folder = await suiteFolder(afterSuite);
  });

  async function xmlsec1(document, ...options) {
    const input = join(folder, 'input.xml');
    await writeFile(input, document);
    return run({ command: 'xmlsec1', args: [...options, input], debianPackage: 'xmlsec1' });
  }

  /** Gives the verdict on the signature, and then on each reference. */
  async function verify(envelope, signer = 'sender') {
    const ids = ['--id-attr:Id', 'Body', '--id-attr:Id', 'Timestamp'];
    const report = await xmlsec1(
      envelope,
      '--verify',
      '--print-debug',
      '--pubkey-cert-pem',
      keyFiles(signer).cert,
      ...ids,
    );
    return report.flatMap((line) => /^== Status: (\w+)/.exec(line)?.[1] ?? []);
  }

  async function decrypt(document, ...options) {
    const output = join(folder, 'output');
    await xmlsec1(
      document,
      '--decrypt',
      '--privkey-pem',
      keyFiles('receiver').key,
      '--output',
      output,
      ...options,
    );
    return readFile(output);
  }

  /** xmlsec1 follows no SecurityTokenReference, so the EncryptedKey moves to where it is referred to. */
  function withKeyInside(root, data) {
    const key = root.child('Header').child('Security').child(`${XENC}EncryptedKey`);
    key.child(`${DS}KeyInfo`).remove();
    data.child(`${DS}KeyInfo`).replaceChildren(key);
    return root.toString();
  }

  async function decryptBody(envelope) {
    const root = parseXml(envelope);
    return (await decrypt(withKeyInside(root, root.child('Body').child()))).toString();
  }

  for (const [signer, family] of [
    ['sender', 'rsa'],
    ['elliptic', 'ecdsa'],
  ]) {
    for (const digest of ['sha256', 'sha384', 'sha512']) {
      it(`verifies ${family}-${digest}`, async () => {
        const { text } = await ourRequest({ sign: { digest } }, { signer });
        expect(text).to.include(`#${family}-${digest}"`);
        expect(await verify(text, signer)).to.deep.equal(VERIFIED);
      });
    }

    it(`refuses an altered body under ${family}, so its word counts`, async () => {
      const { text } = await ourRequest({ sign: true }, { signer });
      const failure = await failureOf(verify(text.replace('Confidential', 'Public'), signer));
      expect(failure.message).to.include('data and digest do not match');
    });
  }

  for (const cipher of ['aes-128-gcm', 'aes-192-gcm', 'aes-256-gcm', 'aes-256-cbc']) {
    it(`decrypts a body in ${cipher}`, async () => {
      const { text } = await ourRequest({ encrypt: forReceiver({ cipher }) });
      expect(text).not.to.include('Confidential');
      const body = parseXml(await decryptBody(text)).child('Body');
      expect(body.child('{urn:example:depot}download').child('name').text).to.equal(SECRET);
    });
  }

  it('verifies a body once it has decrypted it', async () => {
    const { text } = await ourRequest({ sign: true, encrypt: forReceiver() });
    expect(await verify(await decryptBody(text))).to.deep.equal(VERIFIED);
  });

  it('verifies a body that was encrypted first', async () => {
    const { text } = await ourRequest({ sign: true, encrypt: forReceiver(), order: 'encrypt-then-sign' });
    expect(await verify(text)).to.deep.equal(VERIFIED);
  });

  for (const [attachments, cipher, head] of [
    ['content', 'aes-256-gcm', ''],
    ['content', 'aes-128-cbc', ''],
    ['complete', 'aes-256-gcm', 'Content-ID:<scan@example.org>\r\nContent-Type:image/png\r\n\r\n'],
  ]) {
    it(`decrypts an attachment in the form ${attachments}, in ${cipher}`, async () => {
      const scan = Attachment.from(PAYLOADS.small, { id: 'scan@example.org', contentType: 'image/png' });
      const request = await ourRequest(
        { encrypt: forReceiver({ cipher }), attachments },
        { attachments: [scan] },
      );
      const { root: envelope, parts } = expectSwaPackage(request, '1.1');
      const ciphertext = join(folder, 'part');
      await writeFile(ciphertext, parts.get('scan@example.org'));

      const root = parseXml(envelope);
      const data = root.child('Header').child('Security').child(`${XENC}EncryptedData`);
      // It does not know the profile's transform, which changes no byte of a binary part.
      data.child('CipherData').child('CipherReference').child('Transforms').remove();
      const plaintext = await decrypt(
        withKeyInside(root, data),
        '--url-map:cid:scan@example.org',
        ciphertext,
      );
      expect(plaintext).to.deep.equal(Buffer.concat([Buffer.from(head), PAYLOADS.small]));
    });
  }
});
