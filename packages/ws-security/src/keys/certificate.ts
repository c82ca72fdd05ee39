import { createHash, X509Certificate } from 'node:crypto';
import { AsnConvert } from '@peculiar/asn1-schema';
import * as asn1 from '@peculiar/asn1-x509';
import { quote } from '@phasewire/core/internal';
import { refusal } from '../vocabulary.js';
import { canonicalName, formatDistinguishedName } from './distinguished-name.js';

/** What is asked of a certificate on the way to a verdict. Each is decoded only then, and may turn out broken. */
const CHECKED_FIELDS = ['subject', 'pathLength', 'maySign'] as const;

/** An X.509 certificate, with the fields that Node's own class leaves out. */
export class Certificate {
  #parsed: asn1.Certificate | undefined;
  #isSelfIssued: boolean | undefined;

  constructor(readonly x509: X509Certificate) {}

  /** Those in some PEM text, or the one in DER bytes. */
  static parseAll(source: string | Uint8Array | X509Certificate): Certificate[] {
    if (source instanceof X509Certificate) return [new Certificate(source)];
    const blocks = Buffer.from(source)
      .toString('latin1')
      .match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g);
    return (blocks ?? [source]).map((block) => new Certificate(new X509Certificate(block)));
  }

  /** One that a message carries. It is decoded in full here, so that a broken one is refused like any other flaw. */
  static parseCarried(der: Uint8Array): Certificate {
    try {
      const certificate = new Certificate(new X509Certificate(der));
      Reflect.get(certificate.x509, 'publicKey');
      for (const field of CHECKED_FIELDS) Reflect.get(certificate, field);
      return certificate;
    } catch (cause) {
      throw refusal('The message carries a certificate that cannot be read', cause);
    }
  }

  /** Those in an X509PKIPathv1 token, the signer's first. */
  static parsePath(der: Uint8Array): Certificate[] {
    const certificates = [];
    // They follow the header of a SEQUENCE, whose second byte says how many more its length takes.
    for (
      let rest = der.subarray(2 + Math.max(0, (der[1] ?? 0) - 0x80));
      rest.length > 0 && certificates.length < 10;
    ) {
      const certificate = Certificate.parseCarried(rest);
      certificates.unshift(certificate);
      rest = rest.subarray(certificate.der.length);
    }
    return certificates;
  }

  get der(): Buffer {
    return this.x509.raw;
  }

  get subject(): string {
    return formatDistinguishedName(this.subjectName);
  }

  get subjectName(): asn1.Name {
    return this.#asn1.tbsCertificate.subject;
  }

  /** Whether its subject is its issuer, as when a CA certifies its own new key. */
  get isSelfIssued(): boolean {
    return (this.#isSelfIssued ??= canonicalName(this.subjectName) === canonicalName(this.issuer));
  }

  get issuer(): asn1.Name {
    return this.#asn1.tbsCertificate.issuer;
  }

  get serialNumber(): bigint {
    const { serialNumber } = this.x509;
    return serialNumber.startsWith('-') ? -BigInt(`0x${serialNumber.slice(1)}`) : BigInt(`0x${serialNumber}`);
  }

  get thumbprint(): Buffer {
    return createHash('sha1').update(this.der).digest();
  }

  /** Its extension, or else the hash of its key (RFC 5280, 4.2.1.2), as WSS4J computes it. */
  get subjectKeyIdentifier(): Buffer {
    const given = this.extension(asn1.id_ce_subjectKeyIdentifier, asn1.SubjectKeyIdentifier);
    if (given) return Buffer.from(given.buffer);
    return createHash('sha1')
      .update(Buffer.from(this.#asn1.tbsCertificate.subjectPublicKeyInfo.subjectPublicKey))
      .digest();
  }

  /** How many CAs may stand below it. */
  get pathLength(): number {
    return this.extension(asn1.id_ce_basicConstraints, asn1.BasicConstraints)?.pathLenConstraint ?? Infinity;
  }

  get maySign(): boolean {
    const usage = this.extension(asn1.id_ce_keyUsage, asn1.KeyUsage)?.toNumber();
    return (
      usage === undefined ||
      (usage & (asn1.KeyUsageFlags.digitalSignature | asn1.KeyUsageFlags.nonRepudiation)) !== 0
    );
  }

  /** The OIDs in its extended key usage, if that is critical. */
  get criticalPurposes(): string[] | undefined {
    if (!this.criticalExtensions.includes(asn1.id_ce_extKeyUsage)) return undefined;
    return Array.from(this.extension(asn1.id_ce_extKeyUsage, asn1.ExtendedKeyUsage) ?? []);
  }

  /** The algorithm that it was signed with. */
  get signatureAlgorithm(): asn1.AlgorithmIdentifier {
    return this.#asn1.signatureAlgorithm;
  }

  /** The OIDs of its critical extensions. */
  get criticalExtensions(): string[] {
    return this.#extensions.filter(({ critical }) => critical).map(({ extnID }) => extnID);
  }

  /** Whether it is in date. Without a time, it always is. */
  isCurrent(now: number | undefined): boolean {
    const { validFrom, validTo } = this.x509;
    return now === undefined || (now >= Date.parse(validFrom) && now <= Date.parse(validTo));
  }

  /** The value of an extension, decoded. */
  extension<T>(oid: string, type: new () => T): T | undefined {
    const bytes = this.extensionBytes(oid);
    return bytes && AsnConvert.parse(bytes, type);
  }

  /** The value of an extension, in DER. */
  extensionBytes(oid: string): Buffer | undefined {
    const extension = this.#extensions.find(({ extnID }) => extnID === oid);
    return extension && Buffer.from(extension.extnValue.buffer);
  }

  get #extensions(): asn1.Extension[] {
    return Array.from(this.#asn1.tbsCertificate.extensions ?? []);
  }

  get #asn1(): asn1.Certificate {
    return (this.#parsed ??= AsnConvert.parse(this.der, asn1.Certificate));
  }
}

/** The subject of a certificate as an error gives it: quoted, and short. */
export function nameOf(certificate: Certificate): string {
  return quote(certificate.subject, 200);
}
