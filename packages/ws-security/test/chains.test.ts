import { certify, certifyAuthority, chain, sequence } from './certify.js';
import { CHAINS, MD5_CHAIN, PURPOSE_CHAINS, purposes, recertified, SHA1_CHAINS } from './chains.js';
import { dns, excluding, NAME_CHAINS, named, permitting, uri } from './name-chains.js';
import { adding, expectEcho, expectRefusal, onTree, signing } from './vault.js';

const bytesOf = (certificates) => certificates.map(({ der }) => der);

function signedBy({ signer, authorities, untrusted }, server = {}) {
  const trust = { authorities: bytesOf(authorities), untrusted: bytesOf(untrusted) };
  return adding(signing(), {
    client: { identity: { key: signer.privateKey, cert: signer.der } },
    server: { trust, ...server },
  });
}

/** The same, with the intermediates in the message. */
function carrying({ signer, authorities, untrusted }) {
  const changeRequest = onTree((root) => {
    const token = root.find('BinarySecurityToken');
    token.setAttribute('ValueType', token.attribute('ValueType').replace('X509v3', 'X509PKIPathv1'));
    token.text = sequence(...bytesOf([...untrusted, signer])).toString('base64');
  });
  return { ...signedBy({ signer, authorities, untrusted: [] }), changeRequest };
}

describe('the check of a chain', () => {
  for (const { rule, make, reason } of [...NAME_CHAINS, ...CHAINS, ...PURPOSE_CHAINS]) {
    if (reason) it(`refuses ${rule}`, () => expectRefusal(signedBy(make()), reason));
    else it(`accepts ${rule}`, () => expectEcho(signedBy(make())));
  }

  for (const { rule, make } of SHA1_CHAINS) {
    it(`accepts ${rule} where SHA-1 is allowed`, () =>
      expectEcho(signedBy(make(), { allowLegacy: ['sha1'] })));
  }

  it('refuses MD5 even where SHA-1 is allowed', () =>
    expectRefusal(signedBy(MD5_CHAIN.make(), { allowLegacy: ['sha1'] }), /MD5/));

  for (const id of ['2.5.29.37.0', '1.3.6.1.5.5.7.3.36', '1.3.6.1.4.1.311.10.3.12', '1.2.840.113583.1.1.5']) {
    it(`accepts a signer for the purpose ${id}`, () => expectEcho(signedBy(chain({}, purposes([id])))));
  }

  it('passes over an extended key usage that is not critical', () =>
    expectEcho(signedBy(chain({}, purposes(['1.2.3'], false)))));

  it('leaves a pinned certificate alone', async () => {
    for (const made of [chain({}, purposes(['1.2.3'])), MD5_CHAIN.make()]) {
      await expectEcho(signedBy(made, { trust: { certificates: [made.signer.der] } }));
    }
  });

  it('does not take the user in a URI for its host (RFC 3986, 3.2)', () => {
    const made = chain(permitting(uri('example.com')), named(uri('https://example.com:a@other.test/')));
    return expectRefusal(signedBy(made), /is not permitted/);
  });

  it('refuses a constrained URI whose host is an IP address (RFC 5280, 4.2.1.10)', () => {
    const made = chain(excluding(uri('example.com')), named(uri('https://192.0.2.1/')));
    return expectRefusal(signedBy(made), /malformed/);
  });

  it('holds to the constraints of a CA that the message carries', async () => {
    await expectEcho(carrying(recertified(permitting(dns('test')))));
    await expectRefusal(carrying(recertified(excluding(dns('test')))), /is excluded/);
  });
});

describe('the search for a chain', () => {
  for (const [flaw, version] of [
    ['comes from a foreign root', { isForeign: true }],
    ['has constraints that are not met', excluding(dns('test'))],
    ['is for another purpose', purposes(['1.2.3'])],
  ]) {
    it(`passes over a certificate of the CA that ${flaw}`, async () => {
      await expectEcho(signedBy(recertified(version, {})));
      await expectEcho(carrying(recertified({}, version)));
    });
  }

  it('gives up on CAs that all certify each other', () => {
    const untrusted = Array.from({ length: 8 }, () => certifyAuthority({ subject: 'O=Loop', key: 'ec' }));
    const signer = certify({ subject: 'CN=Signer', key: 'ec signer' }, untrusted[0]);
    return expectRefusal(carrying({ ...chain({}, {}), untrusted, signer }), /too many possible chains/);
  });
});
