import type { X509Certificate } from 'node:crypto';
import { PhasewireError } from '@phasewire/core';
import { messageOf } from '@phasewire/core/internal';
import { isPkcs12 } from '@phasewire/http/internal';
import type { OaepParameters } from '../crypto/key-transport.js';
import type { SignatureAlgorithm } from '../crypto/signature-value.js';
import { Certificate } from './certificate.js';

/** A certificate as PEM (which may hold several) or DER, or as Node's object. */
export type CertificateSource = string | Uint8Array | X509Certificate;

/** A certificate, and what its private key can do. */
export interface Identity {
  readonly certificate: Certificate;
  /** The certificate, and then each issuer that was given with it. */
  readonly chain: readonly Certificate[];
  readonly sign: ((data: Buffer, algorithm: SignatureAlgorithm) => Buffer | Promise<Buffer>) | undefined;
  /** Gives undefined for a key that is not for us. */
  readonly unwrap:
    ((wrapped: Buffer, oaep: OaepParameters) => Buffer | undefined | Promise<Buffer | undefined>) | undefined;
}

/** Reads the certificates of an option. */
export function loadCertificates(option: string, sources: readonly CertificateSource[] = []): Certificate[] {
  return [sources].flat().flatMap((source) => reading(option, source, () => Certificate.parseAll(source)));
}

/** Runs `read`, and says what to do about an option that it fails on. */
export function reading<T>(option: string, source: unknown, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw new PhasewireError(
      'INVALID_KEY',
      `${option} cannot be read. ${adviceFor(source) ?? messageOf(cause)}`,
      { cause },
    );
  }
}

function adviceFor(source: unknown): string | undefined {
  if (typeof source !== 'string' && !(source instanceof Uint8Array)) {
    return 'It must be PEM, as text or bytes';
  }
  const bytes = Buffer.from(source);
  if (/^(feedfeed|cececece)/.test(bytes.toString('hex', 0, 4))) {
    return `It is a Java keystore. Convert it: keytool -importkeystore -srckeystore FILE.jks -destkeystore FILE.p12 -deststoretype PKCS12`;
  }
  if (isPkcs12(bytes)) {
    return 'It is PKCS#12. Give our own key as identity.pfx, or convert it: openssl pkcs12 -legacy -in FILE.p12 -out both.pem';
  }
  if (bytes.includes('ENCRYPTED')) return 'Its passphrase is missing or wrong';
  return bytes.includes('-----BEGIN') ? undefined : "It is not PEM. Give the file's content, not its path";
}
