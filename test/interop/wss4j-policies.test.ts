// The kinds of protection that policies ask for, as WSS4J reads them.
import { createHash, privateDecrypt } from 'node:crypto';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { forReceiver, identityOf, LOGIN, ourRequest, SECRET, startReceiver } from './support/secured.js';
import { suiteCleanUps } from './support/suite.js';
import { runWss4j } from './support/wss4j.js';

const SENDER = 'CN=sender, O=Depot demonstration';
const signed = { signer: [SENDER], signed: ['Body', 'Timestamp'] };
const shared = { signer: ['HMAC'], signed: ['Body', 'Timestamp'], encrypted: ['Body'] };
const symmetric = (more) => ({
  sign: true,
  encrypt: {},
  symmetricKey: forReceiver({ keyReference: 'thumbprint' }),
  ...more,
});
/** Debian's WSS4J derives no key for GCM. */
const CBC = { cipher: 'aes-256-cbc' };
const hidingAll = { targets: ['body', 'usernameToken', 'signature'] };

/** For each rule, what we apply, all that WSS4J must find, and more properties of its job. */
const REQUESTS = {
  'RSA-SHA384 over SHA-256 digests': [{ sign: { signatureHash: 'sha384' } }, signed],
  'a prefix list': [{ sign: { inclusivePrefixes: ['soap', 'wsse'] } }, signed],
  'inclusive canonicalization': [
    { sign: { canonicalization: 'inclusive' }, encrypt: forReceiver() },
    { ...signed, encrypted: ['Body'] },
    { outsideProfile: true },
  ],
  'a PKIPath': [{ sign: { keyReference: 'pki-path' } }, signed],
  'a timestamp that comes last': [{ sign: true, layout: 'timestamp-last' }, signed],
  'an endorsed signature': [
    { sign: true, endorse: true },
    { signer: [SENDER, SENDER], signed: ['Body', 'Signature', 'Timestamp'] },
  ],
  'a derived key that only encrypts': [
    { sign: true, encrypt: forReceiver(CBC), derivedKeys: '1.3' },
    { ...signed, encrypted: ['Body'] },
  ],
  'a bare password': [{ usernameToken: { ...LOGIN, nonce: false, created: false } }, { textUser: ['ada'] }],
  'a digest of a password in bytes': [
    { usernameToken: { ...LOGIN, password: Buffer.from(LOGIN.password), passwordDigest: true } },
    { digestUser: ['ada'] },
  ],
  'a signature that is encrypted after the Body': [
    { sign: true, encrypt: forReceiver(hidingAll), order: 'encrypt-then-sign' },
    { ...signed, encrypted: ['Body', 'Signature'] },
  ],
  'an HMAC that covers its key': [
    symmetric({ sign: { targets: ['timestamp', 'body', 'signingToken'] } }),
    { ...shared, signed: ['Body', 'EncryptedKey', 'Timestamp'] },
  ],
};
const REPLIES = {};
for (const order of ['sign-then-encrypt', 'encrypt-then-sign']) {
  for (const derivedKeys of [undefined, '1.3', '2005/02']) {
    const encrypt = derivedKeys ? CBC : {};
    const name = `${order} and ${derivedKeys ?? 'no'} derived keys`;
    REPLIES[`a reply under its request's key, with ${name}`] = { order, derivedKeys, encrypt };
    REQUESTS[`a symmetric key, with ${name}`] = [symmetric({ order, derivedKeys, encrypt }), shared];
    REQUESTS[`an endorsed HMAC over a password, all encrypted, with ${name}`] = [
      symmetric({
        order,
        derivedKeys,
        usernameToken: LOGIN,
        endorse: true,
        encrypt: { ...hidingAll, ...CBC },
      }),
      {
        signer: [SENDER, 'HMAC'],
        signed: ['Body', 'Signature', 'Timestamp', 'UsernameToken'],
        encrypted: ['Body', 'Signature', 'Signature', 'UsernameToken'],
        textUser: ['ada'],
      },
    ];
  }
}

describe('WSS4J opens', () => {
  const afterSuite = suiteCleanUps();
  let results;

  async function replyJob(apply) {
    const { post } = await startReceiver(afterSuite, {
      apply: symmetric({ ...apply, symmetricKey: { recipient: 'request' } }),
      allowLegacy: ['cbc'],
      require: { trustedSigner: false },
    });
    const { text } = await ourRequest(symmetric(apply));
    const wrapped = Buffer.from(parseXml(text).find('CipherValue').text, 'base64');
    return {
      envelope: (await post(text)).text,
      key: privateDecrypt(identityOf('receiver').key, wrapped).toString('base64'),
      keySha1: createHash('sha1').update(wrapped).digest('base64'),
    };
  }

  before(async () => {
    const jobs = {};
    for (const [rule, [apply, , more]] of Object.entries(REQUESTS)) {
      jobs[rule] = { envelope: (await ourRequest(apply)).text, password: LOGIN.password, ...more };
    }
    for (const [rule, apply] of Object.entries(REPLIES)) jobs[rule] = await replyJob(apply);
    const { text } = await ourRequest(symmetric({ encrypt: undefined }));
    jobs.altered = { envelope: text.replace('Confidential', 'Public') };
    results = await runWss4j(afterSuite, jobs);
  });

  for (const [rule, [, expected]] of Object.entries(REQUESTS)) {
    it(rule, () => {
      expect(results[rule].found, results[rule].found.failure?.join()).to.eql(expected);
      expect(parseXml(results[rule].envelope).child('Body').find('name').text).to.equal(SECRET);
    });
  }

  for (const rule of Object.keys(REPLIES)) {
    it(rule, () => expect(results[rule].found, results[rule].found.failure?.join()).to.eql(shared));
  }

  it('no altered body under an HMAC, so its word counts', () => {
    expect(results.altered.found.failure.join()).to.include('The signature or decryption was invalid');
  });
});
