import { AsnConvert } from '@peculiar/asn1-schema';
import { AlgorithmIdentifier } from '@peculiar/asn1-x509';
import { quote } from '@phasewire/core/internal';
import type { LegacyAlgorithm } from '../algorithms.js';
import { refusal } from '../vocabulary.js';
import { type Certificate, nameOf } from './certificate.js';
import { readSequence } from './der.js';

const STRONG_CURVE = /^(prime256v1|secp(256k|384r|521r)1|brainpoolP(256|320|384|512)r1)$/;
const RSA_PSS = '1.2.840.113549.1.1.10';
const PSS_HASH_TAG = 0xa0;
const SHA1 = '1.3.14.3.2.26';

/** The signature algorithms, and for RSA-PSS the hashes, that have 112 bits of security or more. */
const STRONG = new Set([
  ...arcs('1.2.840.113549.1.1', 11, 16), // RSA with SHA-2
  ...arcs('1.2.840.10045.4.3', 1, 4), // ECDSA with SHA-2
  ...arcs('2.16.840.1.101.3.4.3', 1, 16), // DSA with SHA-2; DSA, ECDSA and RSA with SHA-3
  ...arcs('2.16.840.1.101.3.4.3', 17, 31), // ML-DSA and SLH-DSA
  ...arcs('1.3.101', 112, 113), // Ed25519 and Ed448
  ...arcs('2.16.840.1.101.3.4.2', 1, 10), // SHA-2 and SHA-3 themselves
  '1.2.156.10197.1.501', // SM2 with SM3
]);

/** Those with a hash of 160 bits, which `allowLegacy: ['sha1']` lets through. */
const LEGACY = new Map([
  [SHA1, 'SHA-1'],
  ['1.2.840.113549.1.1.5', 'SHA-1'], // RSA
  ['1.2.840.10045.4.1', 'SHA-1'], // ECDSA
  ['1.2.840.10040.4.3', 'SHA-1'], // DSA
  ['1.3.14.3.2.27', 'SHA-1'], // DSA, as the OIW named it
  ['1.3.14.3.2.29', 'SHA-1'], // RSA, as the OIW named it
  ['1.3.36.3.3.1.2', 'RIPEMD-160'], // RSA
]);

/** Throws unless the algorithm that a certificate was signed with is known to be strong, or is allowed. */
export function checkSignatureStrength(
  certificate: Certificate,
  allowLegacy: readonly LegacyAlgorithm[],
): void {
  const { algorithm, parameters } = certificate.signatureAlgorithm;
  const oid = algorithm === RSA_PSS ? hashOfPss(parameters) : algorithm;
  if (STRONG.has(oid)) return;
  const hash = LEGACY.get(oid);
  if (hash === undefined) {
    throw refusal(
      `${nameOf(certificate)} is certified with the algorithm ${quote(oid)}, which is weak like MD5, or not known. It must be issued anew with SHA-256 or better`,
    );
  }
  if (!allowLegacy.includes('sha1')) {
    throw refusal(
      `${nameOf(certificate)} is certified with ${hash}. It must be issued anew with SHA-256 or better, unless allowLegacy has 'sha1'`,
    );
  }
}

/** Throws if the key of a certificate is too short, or on a weak curve. */
export function checkKeyStrength(certificate: Certificate, allowLegacy: readonly LegacyAlgorithm[]): void {
  const { asymmetricKeyType, asymmetricKeyDetails = {} } = certificate.x509.publicKey;
  const { namedCurve = 'unnamed', modulusLength = Infinity, divisorLength = Infinity } = asymmetricKeyDetails;
  if (asymmetricKeyType === 'ec' && !STRONG_CURVE.test(namedCurve)) {
    throw refusal(
      `The key of ${nameOf(certificate)} is on the curve ${namedCurve}, which is too weak or not known`,
    );
  }
  const allowsShort = allowLegacy.includes('rsa-1024');
  if (modulusLength < (allowsShort ? 1024 : 2048)) {
    throw refusal(`The key of ${nameOf(certificate)} has only ${modulusLength} bits (see allowLegacy)`);
  }
  if (divisorLength < (allowsShort ? 160 : 224)) {
    throw refusal(
      `The DSA key of ${nameOf(certificate)} has a subgroup of only ${divisorLength} bits (see allowLegacy)`,
    );
  }
}

/** SHA-1 unless another is named (RFC 4055, 3.1). The mask's hash need not resist collisions, and OpenSSL takes any. */
function hashOfPss(parameters: ArrayBuffer | null | undefined): string {
  const [first] = parameters ? readSequence(Buffer.from(parameters)) : [];
  return first?.tag === PSS_HASH_TAG ? AsnConvert.parse(first.content, AlgorithmIdentifier).algorithm : SHA1;
}

function arcs(parent: string, first: number, last: number): string[] {
  return Array.from({ length: last - first + 1 }, (_item, index) => `${parent}.${first + index}`);
}
