// The kinds of signature that policies ask for, as xmlsec1 reads them.
import { privateDecrypt } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../support/index.js';
import { run } from './support/processes.js';
import { forReceiver, identityOf, keyFiles, ourRequest } from './support/secured.js';
import { suiteCleanUps, suiteFolder } from './support/suite.js';

const EXCLUSIVE = 'http://www.w3.org/2001/10/xml-exc-c14n#';
const IDS = [
  ...['Body', 'Timestamp', 'Signature'].flatMap((name) => ['--id-attr:Id', name]),
  '--id-attr:ID',
  'Assertion',
];

/** An issuer's answer. The assertion's signature is to cover a prefix that is declared outside it. */
const ISSUED = `<Response xmlns="urn:issuer" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:unused="urn:unused">
<s:Assertion xmlns:s="urn:oasis:names:tc:SAML:2.0:assertion" ID="_1">
  <s:Issuer>Grüße&#13;</s:Issuer>
  <Signature xmlns="http://www.w3.org/2000/09/xmldsig#" Id="issuers"><SignedInfo>
    <CanonicalizationMethod Algorithm="${EXCLUSIVE}"/><SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
    <Reference URI="#_1"><Transforms><Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
      <Transform Algorithm="${EXCLUSIVE}"><InclusiveNamespaces xmlns="${EXCLUSIVE}" PrefixList="xs unused #default"/></Transform></Transforms>
      <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue/></Reference>
  </SignedInfo><SignatureValue/></Signature>
  <s:AttributeValue xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="xs:string">clerk</s:AttributeValue>
</s:Assertion></Response>`;

describe('xmlsec1 verifies', () => {
  const afterSuite = suiteCleanUps();
  let folder;

  before(async () => {
    folder = await suiteFolder(afterSuite);
  });

  async function xmlsec1(document, ...options) {
    await writeFile(join(folder, 'input.xml'), document);
    return run({
      command: 'xmlsec1',
      args: [...options, ...IDS, join(folder, 'input.xml')],
      debianPackage: 'xmlsec1',
    });
  }

  /** Gives how many references the last signature, or the one with an id, has that are right. */
  async function verify(text, { key = ['--pubkey-cert-pem', keyFiles('sender').cert], id } = {}) {
    const node = id ?? parseXml(text).findAll('Signature').at(-1).attribute('Id');
    const report = await xmlsec1(text, '--verify', '--print-debug', '--node-id', node, ...key);
    return report.filter((line) => line.startsWith('== Status: succeeded')).length - 1;
  }

  for (const sign of [
    { canonicalization: 'inclusive' },
    { inclusivePrefixes: ['soap', 'wsse', '#default'] },
    { signatureHash: 'sha512' },
  ]) {
    it(`a signature with ${JSON.stringify(sign)}, and one that endorses it`, async () => {
      const { text } = await ourRequest({ sign, endorse: sign });
      const id = parseXml(text).find('Signature').attribute('Id');
      expect([await verify(text, { id }), await verify(text)]).to.eql([2, 1]);
    });
  }

  it('an HMAC, and not once the body has been altered', async () => {
    const { text } = await ourRequest({ sign: true, symmetricKey: forReceiver() });
    const wrapped = Buffer.from(parseXml(text).find('CipherValue').text, 'base64');
    await writeFile(join(folder, 'key'), privateDecrypt(identityOf('receiver').key, wrapped));
    const key = ['--hmackey', join(folder, 'key')];
    expect(await verify(text, { key })).to.equal(2);
    expect((await failureOf(verify(text.replace('Confidential', 'Public'), { key }))).message).to.include(
      'do not match',
    );
  });

  it("a SAML assertion's own signature inside our header, and ours over it", async () => {
    const output = join(folder, 'issued.xml');
    await xmlsec1(ISSUED, '--sign', '--privkey-pem', keyFiles('receiver').key, '--output', output);
    const token = parseXml(await readFile(output)).child();
    const { text } = await ourRequest({ token, sign: { keyReference: 'token' } });
    const issuers = { id: 'issuers', key: ['--pubkey-cert-pem', keyFiles('receiver').cert] };
    expect([await verify(text, issuers), await verify(text)]).to.eql([1, 3]);
  });
});
