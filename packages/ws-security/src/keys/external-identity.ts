import type { KeyObject } from 'node:crypto';
import { PhasewireError } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { chainOf } from '@phasewire/http/internal';
import type { OaepParameters } from '../crypto/key-transport.js';
import { isSignatureOf, type SignatureAlgorithm } from '../crypto/signature-value.js';
import { invalid } from '../vocabulary.js';
import { Certificate } from './certificate.js';
import { readSequence } from './der.js';
import { type CertificateSource, type Identity, loadCertificates } from './load-keys.js';

/** Our own key, where it stays in an HSM or a key management service. */
export interface ExternalIdentityOptions {
  /** The key's certificate. Its issuers may follow it. */
  readonly cert: CertificateSource;
  /** Hashes and signs some bytes. An ECDSA value may be DER, or its two numbers side by side. */
  readonly sign?:
    ((data: Buffer, algorithm: SignatureAlgorithm) => Uint8Array | Promise<Uint8Array>) | undefined;
  /** Decrypts a message's key by RSA-OAEP. */
  readonly decrypt?:
    ((ciphertext: Buffer, oaep: OaepParameters) => Uint8Array | Promise<Uint8Array>) | undefined;
}

/** The bytes in each of an ECDSA value's numbers. */
const NUMBER_SIZES: Readonly<Record<string, number>> = { '256': 32, '384': 48, '512': 64, '521': 66 };

/** An identity whose functions are the user's. */
export function externalIdentity(options: ExternalIdentityOptions): Identity {
  checkOptions('An identity with functions', options, ['cert', 'sign', 'decrypt']);
  const { sign, decrypt } = options;
  if (![sign ?? decrypt, decrypt ?? sign].every((given) => typeof given === 'function')) {
    throw invalid('identity.sign and identity.decrypt are functions');
  }
  const [certificate, ...others] = loadCertificates('identity.cert', [options.cert]);
  if (!certificate) throw invalid('identity.cert is missing');
  const issuers = others.map(({ x509 }) => x509);
  return {
    certificate,
    chain: chainOf(certificate.x509, issuers).map((x509) => new Certificate(x509)),
    sign:
      sign &&
      (async (data, algorithm) =>
        checked(Buffer.from(await sign(data, algorithm)), data, certificate.x509.publicKey, algorithm)),
    unwrap: decrypt && (async (wrapped, oaep) => Buffer.from(await decrypt(wrapped, oaep))),
  };
}

/** A partner would refuse a wrong value without saying why, so the mistake is found here. */
function checked(value: Buffer, data: Buffer, key: KeyObject, algorithm: SignatureAlgorithm): Buffer {
  const forms = algorithm.scheme === 'ecdsa' ? [value, ...sideBySide(value, key)] : [value];
  const right = forms.find((form) => isSignatureOf(form, data, key, algorithm));
  if (right) return right;
  throw new PhasewireError(
    'INVALID_KEY',
    `The identity's sign function gave no ${algorithm.scheme} signature with ${algorithm.hash} that fits its certificate. ` +
      'Does it use that key and that algorithm, and hash the data exactly once?',
  );
}

/** The two numbers of an ECDSA value in DER, as XML Signature wants them. Nothing, if it is not DER. */
function sideBySide(der: Buffer, key: KeyObject): Buffer[] {
  const size = NUMBER_SIZES[/\d{3}/.exec(key.asymmetricKeyDetails?.namedCurve ?? '')?.[0] ?? ''] ?? 0;
  try {
    const numbers = readSequence(der).map(({ content }) => Buffer.concat([Buffer.alloc(size), content]));
    return [Buffer.concat(numbers.map((number) => number.subarray(-size)))];
  } catch {
    return [];
  }
}
