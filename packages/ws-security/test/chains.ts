// Chains with all sorts of algorithms, purposes, policies and issuers, in the form of name-chains.ts.
import {
  certify,
  certifyAuthority,
  chain,
  der,
  extension,
  hex,
  integer,
  oid,
  pss,
  scheme,
  sequence,
} from './certify.js';
import { dns, excluding, named } from './name-chains.js';

const straight = ([rule, levels, reason]) => ({ rule, make: () => chain(...levels), reason });
const having = (...extensions) => ({ extensions });

const RSA_SHA256 = scheme('1.2.840.113549.1.1.11', 'sha256');
const DSA_SHA256 = scheme('2.16.840.1.101.3.4.3.2', 'sha256');
const ECDSA_SHA1 = scheme('1.2.840.10045.4.1', 'sha1');
const signedBy = (key, signedWith) => [{}, { key }, { signedWith }];

/** Those that `allowLegacy: ['sha1']` lets through. */
export const SHA1_CHAINS = [
  ['RSA with SHA-1', signedBy('rsa', scheme('1.2.840.113549.1.1.5', 'sha1'))],
  ["the OIW's RSA with SHA-1", signedBy('rsa', scheme('1.3.14.3.2.29', 'sha1'))],
  ['RSA-PSS with its defaults', signedBy('rsa', pss())],
  ['RSA-PSS with SHA-1', signedBy('rsa', pss('sha1'))],
  ['DSA with SHA-1', signedBy('dsa', scheme('1.2.840.10040.4.3', 'sha1'))],
  ["the OIW's DSA with SHA-1", signedBy('dsa', scheme('1.3.14.3.2.27', 'sha1'))],
  ['ECDSA with SHA-1', signedBy('ec', ECDSA_SHA1)],
  ['an intermediate certified with SHA-1', [{}, { signedWith: ECDSA_SHA1 }, {}]],
].map(([rule, levels]) => straight([rule, levels, /SHA-1.*allowLegacy/]));

export const MD5_CHAIN = straight([
  'RSA with MD5',
  signedBy('rsa', scheme('1.2.840.113549.1.1.4', 'md5')),
  /MD5/,
]);

const STRENGTHS = [
  ['RSA with RIPEMD-160', signedBy('rsa', scheme('1.3.36.3.3.1.2', 'ripemd160')), /RIPEMD-160/],
  ['RSA with SHA-224', signedBy('rsa', scheme('1.2.840.113549.1.1.14', 'sha224'))],
  ['RSA with SHA-256', signedBy('rsa', RSA_SHA256)],
  ['RSA with SHA3-256', signedBy('rsa', scheme('2.16.840.1.101.3.4.3.14', 'sha3-256'))],
  ['RSA-PSS with SHA-256', signedBy('rsa', pss('sha256'))],
  ['RSA-PSS with SHA-512', signedBy('rsa', pss('sha512'))],
  ['DSA with SHA-256', signedBy('dsa', DSA_SHA256)],
  ['ECDSA with SHA-512', signedBy('ec', scheme('1.2.840.10045.4.3.4', 'sha512'))],
  ['Ed25519', signedBy('ed25519', scheme('1.3.101.112', null))],
  ['Ed448', signedBy('ed448', scheme('1.3.101.113', null))],
  ['an anchor that signed itself with SHA-1', [{ signedWith: ECDSA_SHA1 }, {}]],
  ['a CA with a short key', signedBy('short-rsa', RSA_SHA256), /1024 bits/],
  ['a CA with a small DSA subgroup', signedBy('narrow-dsa', DSA_SHA256), /160 bits/],
];

const policies = (...ids) => extension('2.5.29.32', sequence(...ids.map((id) => sequence(oid(id)))));
const [ONE, TWO, ANY] = ['1.2.3.1', '1.2.3.2', '2.5.29.32.0'].map((id) => policies(id));
const explicit = (after, isCritical?) => extension('2.5.29.36', sequence(integer(after, 0x80)), isCritical);
const mappingUntil = (after) => extension('2.5.29.36', sequence(integer(0, 0x80), integer(after, 0x81)));
const anyUntil = (after) => extension('2.5.29.54', integer(after), true);
const ONE_IS_TWO = extension('2.5.29.33', sequence(sequence(oid('1.2.3.1'), oid('1.2.3.2'))), true);
const below = (...levels) => [{}, ...levels.map((extensions) => ({ extensions }))];
const NO_POLICY = /require a certificate policy/;

const POLICIES = [
  ['policies that differ where none is required', below([ONE], [TWO])],
  ['a required policy that holds', below([ONE, explicit(0, true)], [ONE])],
  ['a required policy that is missing', below([ONE, explicit(0)], []), NO_POLICY],
  ['a required policy that differs', below([ONE, explicit(0)], [TWO]), NO_POLICY],
  ['a policy required after one certificate', below([ONE, explicit(1)], []), NO_POLICY],
  ['a policy required further down', below([ONE, explicit(2)], [])],
  ['a required policy under anyPolicy', below([ANY, explicit(0)], [TWO])],
  ['anyPolicy where it is inhibited', below([ONE, explicit(0), anyUntil(0)], [ANY]), NO_POLICY],
  ['anyPolicy before it is inhibited', below([ONE, explicit(0), anyUntil(1)], [ANY], [ONE])],
  ['a mapped policy', below([ONE, explicit(0), ONE_IS_TWO], [TWO])],
  ['a policy by its name before the mapping', below([ONE, explicit(0), ONE_IS_TWO], [ONE]), NO_POLICY],
  ['a mapping where it is inhibited', below([ONE, mappingUntil(0)], [ONE, ONE_IS_TWO], [TWO]), NO_POLICY],
  ['a mapping before it is inhibited', below([ONE, mappingUntil(1)], [ONE, ONE_IS_TWO], [TWO])],
];

const ISSUERS = [
  [
    'a CA whose key may not certify',
    [{}, having(extension('2.5.29.15', der(3, hex('0780')))), {}],
    /not trusted/,
  ],
  [
    'an unknown critical extension of a CA',
    [{}, having(extension('1.2.3', hex('0500'), true)), {}],
    /"1.2.3"/,
  ],
  ['a CA beyond a path length', [{ pathLength: 0 }, {}, {}], /no chain this long/],
  ['a self-issued CA beyond a path length', [{ pathLength: 0, subject: 'O=CA' }, { subject: 'O=CA' }, {}]],
];

/** A signer whose CA has several certificates, each from the root or else from a CA that nobody trusts. */
export function recertified(...versions) {
  const root = certifyAuthority({ subject: 'O=Root', key: 'ec root' });
  const foreign = certifyAuthority({ subject: 'O=Foreign', key: 'ec foreign' });
  const untrusted = versions.map(({ isForeign, ...version }) =>
    certifyAuthority({ subject: 'O=CA', key: 'ec', ...version }, isForeign ? foreign : root),
  );
  const signer = certify({ subject: 'CN=Signer', key: 'ec signer', ...named(dns('a.test')) }, untrusted[0]);
  return { authorities: [root], untrusted: [...untrusted, foreign], signer };
}

export const CHAINS = [
  ...SHA1_CHAINS,
  MD5_CHAIN,
  ...[...STRENGTHS, ...POLICIES, ...ISSUERS].map(straight),
  { rule: 'a CA that has been renewed', make: () => recertified({ until: '210101' }, {}) },
  {
    rule: 'a CA whose only certificate in date has constraints that are not met',
    make: () => recertified({ until: '210101' }, excluding(dns('test'))),
    reason: /is excluded/,
  },
];

/** An extended key usage. */
export const purposes = (ids, isCritical = true) =>
  having(extension('2.5.29.37', sequence(...ids.map((id) => oid(id))), isCritical));
const purpose = (...numbers) => purposes(numbers.map((number) => `1.3.6.1.5.5.7.3.${number}`));
const RULED_OUT = /critical extended key usage/;

/** OpenSSL has no purpose for SOAP. Its verdict on these is whether they are fit for TLS or for S/MIME. */
export const PURPOSE_CHAINS = [
  ['a signer for TLS servers', [{}, purpose(1)]],
  ['a signer for TLS clients', [{}, purpose(2)]],
  ['a signer for e-mail', [{}, purpose(4)]],
  ['a signer for code and for TLS clients', [{}, purpose(3, 2)]],
  ['a signer for code only', [{}, purpose(3)], RULED_OUT],
  ['a signer for time stamps only', [{}, purpose(8)], RULED_OUT],
  ['a signer for OCSP only', [{}, purpose(9)], RULED_OUT],
  ['a signer for an unknown purpose only', [{}, purposes(['1.2.3'])], RULED_OUT],
  ['a CA for TLS clients', [{}, purpose(2), {}]],
  ['a CA for time stamps only', [{}, purpose(8), purpose(2)], RULED_OUT],
  ['an anchor for code only', [purpose(3), {}], RULED_OUT],
].map(straight);
