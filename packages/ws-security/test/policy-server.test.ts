// What a server makes of its policy: when it is published, in the requests that it takes, and in its replies.
import { publishSoap } from '@phasewire/soap';
import { describePolicy, Verified, wsSecurity } from '@phasewire/ws-security';
import { loadWsdl } from '@phasewire/wsdl';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf, quietBus } from '../../../test/support/index.js';
import {
  asymmetric,
  desk,
  ENCRYPTED,
  LOGIN,
  password,
  SERVER,
  SIGNED,
  sp,
  suite,
  symmetric,
  transport,
  wsdlWith,
  x509,
} from './policies.js';
import { cert } from './vault.js';

const signed = (binding) => ({ binding, operation: SIGNED });
const sealed = (binding) => ({ binding, operation: SIGNED + ENCRYPTED });
const untimed = (binding) => binding.replace('<sp:IncludeTimestamp/>', '');
const certificate = (kind, inclusion = 'AlwaysToRecipient') => sp(`${kind}SupportingTokens`, x509(inclusion));
const headerOf = (text) =>
  parseXml(text)
    .find('Security')
    .children()
    .map(({ local }) => local)
    .join(' ');
const CONFIRMED = sp('Wss11', 'RequireSignatureConfirmation');
const MTOM = '<m:MTOM xmlns:m="http://www.w3.org/2007/08/soap12-mtom-policy"/>';
const ASSERTION = '<a:Assertion xmlns:a="urn:oasis:names:tc:SAML:2.0:assertion" ID="_1"/>';

describe('publishing a service with a policy', () => {
  async function publish(wsdl, server = {}, options = {}) {
    const features = [wsSecurity({ ...SERVER, ...server })];
    return publishSoap(quietBus(), await loadWsdl(wsdl), { ask() {}, peek() {} }, { features, ...options });
  }

  for (const [what, places, server, words] of [
    ['its key', signed(asymmetric()), { identity: undefined }, '`identity`'],
    ['users for one operation', { operation: password('') }, { users: undefined }, 'policy of ask needs'],
    ['consent to CBC', sealed(asymmetric()), { allowLegacy: ['sha1'] }, "['cbc']"],
    ['MTOM', { binding: MTOM }, {}, 'mtom()'],
    ['support for a token', { binding: sp('SupportingTokens', 'KerberosToken') }, {}, 'Kerberos'],
    [
      'anyone to encrypt replies for',
      { binding: untimed(asymmetric()), operation: ENCRYPTED },
      { trust: undefined },
      'policy.recipient',
    ],
  ]) {
    it(`fails without ${what}`, async () => {
      expect((await failureOf(publish(wsdlWith(places), server))).message).to.include(words);
    });
  }

  it('passes over an operation that is not offered, and a port beside one that can be served', async () => {
    await publish(wsdlWith({ operation: password('') }), { users: undefined }, { only: ['peek'] });
    const bare = '<port name="Bare" binding="t:Desk"><s:address location="https://localhost/bare"/></port>';
    expect(await publish(wsdlWith({ port: password('') }).replace('<port ', `${bare}$&`))).to.have.length(2);
  });
});

describe('a server insists on', () => {
  const bare = { policy: { usernameToken: { ...LOGIN, nonce: false, created: false } } };
  const vouching = (name) => ({
    client: { policy: { token: ASSERTION } },
    server: { checkToken: () => ({ certificate: cert(name) }) },
  });
  const holder = signed(symmetric([]) + sp('EndorsingSupportingTokens', 'SamlToken'));
  const bearer = signed(symmetric([]) + sp('SupportingTokens', 'SamlToken') + certificate('Endorsing'));
  const under = (tokens) => signed(symmetric([]) + tokens);
  for (const [what, serversPlaces, places, reason, options] of [
    ['a supporting certificate', under(certificate('')), under(''), 'no certificate'],
    ['a signed certificate', under(certificate('Signed')), under(certificate('')), 'no signed certificate'],
    [
      'an encrypted certificate',
      under(certificate('Encrypted')),
      under(certificate('')),
      'no encrypted certificate',
    ],
    [
      "an endorser's signed certificate",
      under(certificate('SignedEndorsing')),
      under(certificate('Endorsing')),
      'no signed certificate',
    ],
    ["the key of an endorsing token's holder", holder, bearer, "token's key", vouching('stranger')],
    ['a Nonce', { binding: password('', 'Nonce') }, { binding: password('') }, 'no Nonce', { client: bare }],
    [
      'Created',
      { binding: password('', 'Created') },
      { binding: password('') },
      'no Created',
      { client: bare },
    ],
    ["its suite's digest", signed(asymmetric()), signed(asymmetric(suite('Basic256'))), 'SHA-1 digests'],
    [
      "its suite's key size",
      sealed(asymmetric()),
      sealed(asymmetric(suite('Basic128Sha256'))),
      'AES-128-CBC',
    ],
    ["its suite's GCM", sealed(asymmetric(suite('Basic256GCM'))), sealed(asymmetric()), 'AES-256-CBC'],
    [
      'signing first',
      sealed(asymmetric()),
      sealed(asymmetric('EncryptBeforeSigning')),
      'order encrypt-then-sign',
    ],
    [
      'encrypting first',
      sealed(symmetric([], 'EncryptBeforeSigning')),
      sealed(symmetric([])),
      'order sign-then-encrypt',
    ],
    ['derived keys', signed(symmetric(['RequireDerivedKeys'])), under(''), 'derived keys'],
  ]) {
    it(what, async () => {
      const { client, calls, reasons } = await desk(places, { serversPlaces, ...options });
      await failureOf(client.call('ask'));
      expect(calls).to.eql([]);
      expect(reasons()).to.include(reason);
      await (await desk(serversPlaces, options?.server ? vouching('client') : {})).client.call('ask');
    });
  }

  it('nothing against stronger algorithms, or against a holder that names its key by its certificate', async () => {
    const serversPlaces = sealed(asymmetric(suite('Basic128')));
    await (await desk(sealed(asymmetric()), { serversPlaces })).client.call('ask');
    await (await desk(bearer, { serversPlaces: holder, ...vouching('client') })).client.call('ask');
  });
});

describe("a server's reply", () => {
  it('has a supporting certificate that is included always, on which a client does not insist', async () => {
    const places = signed(symmetric([]) + certificate('Endorsing', 'Always'));
    const { client, wire } = await desk(places);
    await client.call('ask');
    expect(headerOf(wire.reply)).to.equal('Timestamp BinarySecurityToken Signature Signature');
    const serversPlaces = signed(symmetric([]) + certificate('Endorsing'));
    await (await desk(places, { serversPlaces })).client.call('ask');
  });

  it('has its confirmation signed and encrypted, though nothing else is', async () => {
    const { client, wire } = await desk({
      binding: untimed(symmetric([], 'EncryptSignature')) + CONFIRMED,
      input: SIGNED,
    });
    await client.call('ask');
    expect(headerOf(wire.reply)).to.equal('ReferenceList EncryptedData EncryptedData');
  });

  it('is empty for a one-way operation, over SOAP 1.2 too', async () => {
    const edit = (wsdl) =>
      wsdl
        .replace('wsdl/soap/', 'wsdl/soap12/')
        .replace(/<output message.*?<\/operation>/, '</operation>')
        .replace(/<output>.*?<\/fault>/s, '');
    const { client, wire, calls } = await desk(sealed(asymmetric() + CONFIRMED), { edit });
    await client.call('ask');
    expect([wire.status, wire.reply, calls[0].get(Verified).encrypted]).to.eql([202, '', ['Body']]);
  });
});

describe('a client and a server', () => {
  it('sign the binary values of a Body that is encrypted first, with its attachments', async () => {
    const encrypted = ENCRYPTED.replace('<sp:Body/>', '$&<sp:Attachments/>');
    const ask = async ({ file }) => ({ file: await file.bytes() });
    const { client, calls } = await desk(
      { binding: asymmetric('EncryptBeforeSigning'), operation: SIGNED + encrypted },
      { ask },
    );
    const { file } = await client.call('ask', { file: Buffer.alloc(3000) });
    expect(await file.bytes()).to.have.length(3000);
    expect(calls[0].get(Verified).signed.join()).to.include('cid:');
  });

  it("follow WebSphere's paths to the tokens of the Security header", async () => {
    const OASIS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity';
    const step = (namespace, local) => `/*[namespace-uri()='${namespace}' and local-name()='${local}']`;
    const soap = (local) => step('http://schemas.xmlsoap.org/soap/envelope/', local);
    const security = soap('Envelope') + soap('Header') + step(`${OASIS}-secext-1.0.xsd`, 'Security');
    const elements = (kind, ...paths) =>
      `<sp:${kind}Elements>${paths.map((path) => `<sp:XPath>${path}</sp:XPath>`).join('')}</sp:${kind}Elements>`;
    const tokens = [
      step(`${OASIS}-utility-1.0.xsd`, 'Timestamp'),
      step(`${OASIS}-secext-1.0.xsd`, 'UsernameToken'),
    ];
    const operation =
      elements('Signed', ...tokens.map((token) => security + token), soap('Envelope') + soap('Body')) +
      elements('Encrypted', security + step('http://www.w3.org/2000/09/xmldsig#', 'Signature'));
    const { client, calls } = await desk({ binding: asymmetric() + password(''), operation });
    await client.call('ask');
    expect(calls[0].get(Verified)).to.deep.include({
      signed: ['Timestamp', 'UsernameToken', 'Body'],
      encrypted: ['Signature', 'UsernameToken'],
    });
    for (const path of [
      security,
      `${security}/v:Other`,
      '/e:Envelope/e:Body/t:ask',
      '/e:Body',
      '//e:Header/v:A[1]',
    ]) {
      const [{ alternatives }] = describePolicy(
        await loadWsdl(wsdlWith({ binding: transport() + elements('Signed', path) })),
      );
      expect(alternatives[0].unsupported, path).to.have.length(1);
    }
  });

  it("make WCF's HMAC-SHA256 when told to", async () => {
    const both = { apply: { sign: { signatureHash: 'sha256' } }, allowLegacy: ['cbc'] };
    const { client, wire } = await desk(sealed(symmetric([]) + password()), { client: both, server: both });
    await client.call('ask');
    for (const text of [wire.request, wire.reply]) expect(text).to.include('#hmac-sha256');
  });
});
