import { constants, createHmac, type KeyObject, sign, type SignKeyObjectInput, verify } from 'node:crypto';
import type { DigestName } from '../algorithms.js';

/** How some bytes are to be signed. */
export interface SignatureAlgorithm {
  readonly hash: DigestName;
  /** The salt of `rsa-pss` is as long as the hash, and its mask is MGF1 with the same hash. */
  readonly scheme: 'rsa-pkcs1' | 'rsa-pss' | 'ecdsa';
}

/** Signs with a private key. An ECDSA value is its two numbers side by side (XML Signature 1.1, 6.4.3). */
export function signWith(key: KeyObject, data: Buffer, { hash, scheme }: SignatureAlgorithm): Buffer {
  return sign(hash, data, inputOf(key, scheme));
}

/** Whether a value is the signature of some bytes under a public key. */
export function isSignatureOf(
  value: Buffer,
  data: Buffer,
  key: KeyObject,
  { hash, scheme }: SignatureAlgorithm,
): boolean {
  return verify(hash, data, inputOf(key, scheme), value);
}

/** The HMAC of some bytes, in full. */
export function hmacOf(data: Buffer, key: Buffer, hash: DigestName): Buffer {
  return createHmac(hash, key).update(data).digest();
}

function inputOf(key: KeyObject, scheme: SignatureAlgorithm['scheme']): SignKeyObjectInput {
  return scheme === 'rsa-pss'
    ? { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST }
    : { key, dsaEncoding: 'ieee-p1363' };
}
