import { quote } from '@phasewire/core/internal';
import type { DigestName } from '../algorithms.js';
import { type Assertion, isSecurityPolicy } from './normal-form.js';
import { nameOf } from './read-token.js';
import type { Suite } from './terms.js';

/** For a binding that names no suite. */
export const OUR_SUITE: Suite = {
  digest: 'sha256',
  signatureHash: 'sha256',
  hmacHash: 'sha256',
  cipher: 'aes-256-gcm',
  bits: 256,
  isInclusive: false,
};

/** Those of the specification, and CXF's with GCM. */
const SUITE = /^(?:Basic(128|192|256)|TripleDes)(GCM)?(Sha256)?(Rsa15)?$/;

/** They only permit what we never send. */
const HARMLESS = ['STRTransform10', 'XPath10', 'XPathFilter20', 'AbsXPath'];

/** Reads an AlgorithmSuite, and notes what we lack of it. Every standard suite signs with SHA-1, whatever its digest. */
export function readSuite({ element, nested }: Assertion, unsupported: string[]): Suite {
  const names = nested.map((one) => one.element.local);
  const [name, size, gcm, sha256, rsa15] = names.map((one) => SUITE.exec(one)).find(Boolean) ?? [];
  const others = nested.filter((one) => ![name, 'InclusiveC14N', ...HARMLESS].includes(one.element.local));
  unsupported.push(...others.filter((one) => !name || isSecurityPolicy(one.element)).map(nameOf));
  const isInclusive = names.includes('InclusiveC14N');
  if (!name) return { ...OUR_SUITE, isInclusive };
  const bits = size === '128' ? 128 : size === '256' ? 256 : 192;
  return {
    name,
    digest: sha256 ? 'sha256' : 'sha1',
    signatureHash: metrosHash(element.attribute('signatureAlgorithm') ?? 'SHA1withRSA', unsupported),
    hmacHash: 'sha1',
    cipher: `aes-${bits}-${gcm ? 'gcm' : 'cbc'}`,
    bits,
    isInclusive,
    cipherFlaw: size ? undefined : `encryption by 3DES, which the suite ${name} has`,
    transportFlaw: rsa15 && `key transport by RSA 1.5, which the suite ${name} has`,
  };
}

/** Metro says in an attribute that it signs with another hash. */
function metrosHash(algorithm: string, unsupported: string[]): DigestName {
  const hash = (['sha1', 'sha256', 'sha384', 'sha512'] as const).find(
    (one) => algorithm.trim().toLowerCase() === `${one}withrsa`,
  );
  if (!hash) unsupported.push(`the signature algorithm ${quote(algorithm)}`);
  return hash ?? 'sha1';
}
