import { Verified, wsSecurity } from '@phasewire/ws-security';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import {
  adding,
  cert,
  encrypting,
  expectEcho,
  expectRefusal,
  loggingIn,
  sealing,
  sharing,
  signing,
} from './vault.js';

describe('the options', () => {
  const { client } = signing();
  for (const [what, options, problem] of [
    ['nothing to do', {}, /neither to apply nor to require/],
    ['an unknown name', { ...client, requires: {} }, /requires/],
    ['signing without a key', { apply: { sign: true } }, /needs an identity/],
    ['signing without trust', { ...client, trust: undefined }, /must say by whom/],
    [
      'a hook without anyone to trust',
      { users: () => 'p', trust: { check: () => true } },
      /need trust.certificates/,
    ],
    ['an empty list to trust', { users: () => 'p', trust: { certificates: [] } }, /trust names nobody/],
    ['encrypting without a key for replies', { apply: encrypting().client.apply }, /needs an identity/],
    ['encrypting for an ECDSA key', encrypting({ recipient: cert('ecdsa') }).client, /needs an RSA key/],
    [
      'a login without a password',
      loggingIn({ password: undefined }).client,
      /needs a username and a password/,
    ],
    ['an unknown part', signing({ sign: { targets: ['Body'] } }).client, /not "Body"/],
    [
      'hiding a signature that there is not',
      encrypting({ targets: ['signature'] }).client,
      /needs apply.sign/,
    ],
    ['endorsing nothing', signing({ sign: false, endorse: true }).client, /apply.endorse signs/],
    ['deriving from no key', signing({ derivedKeys: '1.3' }).client, /apply.derivedKeys needs/],
    [
      'naming a token that there is not',
      signing({ sign: { keyReference: 'token' } }).client,
      /needs apply.token/,
    ],
    ['a token that is not XML', signing({ token: 'token.xml' }).client, /apply.token is not XML/],
    ['two recipients', sharing({ encrypt: { recipient: cert('server') } }).client, /not in apply.encrypt/],
    ['an HMAC with padding', sharing({ sign: { padding: 'pss' } }).client, /makes an HMAC/],
    ['a prefix list as text', signing({ sign: { inclusivePrefixes: 'soap' } }).client, /array of prefixes/],
    ['a misspelt credential', { policy: { password: 'p' } }, /policy has no option "password"/],
    [
      'RSA-SHA1 that is not allowed',
      signing({ sign: { signatureHash: 'sha1' } }).client,
      /allowLegacy has "sha1"/,
    ],
    ['SHA-1 that is not allowed', signing({ sign: { digest: 'sha1' } }).client, /allowLegacy has "sha1"/],
    ['CBC that is not allowed', encrypting({ cipher: 'aes-128-cbc' }).client, /allowLegacy has "cbc"/],
    ['allowing 3DES', { ...client, allowLegacy: ['3des'] }, /not "3des"/],
  ]) {
    it(`refuse ${what} at once`, () => {
      expect(() => wsSecurity(options)).to.throw(problem);
    });
  }

  it('default to SHA-256, AES-256-GCM and RSA-OAEP, over the timestamp and the body', async () => {
    const { wire, calls } = await expectEcho(sealing());
    const algorithms = parseXml(wire.request)
      .findAll()
      .flatMap((element) => element.attribute('Algorithm') ?? []);
    expect([...new Set(algorithms)]).to.have.members([
      'http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p',
      'http://www.w3.org/2001/10/xml-exc-c14n#',
      'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256',
      'http://www.w3.org/2001/04/xmlenc#sha256',
      'http://www.w3.org/2009/xmlenc11#aes256-gcm',
    ]);
    expect(calls[0].get(Verified)).to.deep.include({ signed: ['Timestamp', 'Body'], encrypted: ['Body'] });
  });
});

describe('a weak algorithm', () => {
  for (const [legacy, apply] of [
    ['sha1', { sign: { digest: 'sha1' } }],
    ['cbc', { encrypt: { cipher: 'aes-128-cbc' } }],
  ]) {
    it(`is accepted only by a receiver that names it: ${legacy}`, async () => {
      const allowed = { allowLegacy: [legacy] };
      const { client } = adding(sealing(apply), { client: allowed });
      await expectEcho({ client, server: { ...sealing().server, ...allowed } });
      await expectRefusal({ client, server: sealing().server }, /too weak/);
    });
  }

  for (const [ours, weak] of [
    ['2001/04/xmlenc#rsa-oaep-mgf1p', '2001/04/xmlenc#rsa-1_5'],
    ['2009/xmlenc11#aes256-gcm', '2001/04/xmlenc#tripledes-cbc'],
    ['xmldsig-more#rsa-sha256', 'xmldsig-more#rsa-md5'],
    ['xmldsig-more#rsa-sha256', 'xmldsig-more#hmac-sha256'],
    ['2001/10/xml-exc-c14n#', '2006/12/xml-c14n11'],
  ]) {
    it(`is refused whatever is allowed: ${weak}`, () =>
      expectRefusal(
        adding(sealing(), {
          server: { allowLegacy: ['sha1', 'cbc', 'rsa-1024'] },
          changeRequest: (text) => text.replace(ours, weak),
        }),
        new RegExp(`${weak}. is not supported`),
      ));
  }
});

describe('users', () => {
  it('must be a function', () => {
    expect(() => wsSecurity({ users: { alice: 'secret' } })).to.throw('users is a function');
  });
});
