import { quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import type { IdIndex } from '../ids.js';
import { bytesOf } from '../base64.js';
import { is, one, optional, refusal, textOf, URI } from '../vocabulary.js';
import { Certificate } from './certificate.js';
import { spellsName } from './distinguished-name.js';

/** The ways to name a certificate. */
export const KEY_REFERENCES = [
  'direct',
  'issuer-serial',
  'subject-key-identifier',
  'thumbprint',
  'certificate',
] as const;

/** How a message names a certificate. `direct` refers to a BinarySecurityToken, and `certificate` has it in the reference. */
export type KeyReference = (typeof KEY_REFERENCES)[number];

/** What a reference leads to. */
export interface Referent {
  /** The certificate, and then any others that came with it. None of them is trusted yet. */
  readonly certificates: readonly [Certificate, ...Certificate[]];
  /** The BinarySecurityToken, for a direct reference. */
  readonly token?: XmlElement;
}

/** Each is parsed, and anyone can send them. */
const MOST_SEARCHED_TOKENS = 4;

/** The element that says which key a `ds:KeyInfo` or a `wsse:SecurityTokenReference` means. */
export function referenceIn(holder: XmlElement): XmlElement | undefined {
  return (optional(holder, 'wsse:SecurityTokenReference') ?? holder).child();
}

/** Whether a reference names a SAML assertion by its id. */
export function namesAssertion(reference: XmlElement | undefined): boolean {
  const type = is(reference, 'wsse:KeyIdentifier') ? reference?.attribute('ValueType')?.trim() : undefined;
  return type === URI.samlId || type === URI.saml2Id;
}

/**
 * Follows a `ds:KeyInfo` or a `wsse:SecurityTokenReference`. What it only names is looked for among `known`, and then
 * among `tokens`: CXF sends a certificate and still names it by its thumbprint, where a policy asks for both.
 */
export function readKeyReference(
  holder: XmlElement,
  ids: IdIndex,
  known: readonly Certificate[],
  tokens: readonly XmlElement[] = [],
): Referent {
  const reference = referenceIn(holder);
  const carried = (der: Buffer): Referent => ({
    certificates: [known.find((one) => one.der.equals(der)) ?? Certificate.parseCarried(der)],
  });
  const named = (what: string, matches: (certificate: Certificate) => boolean): Referent => {
    const sent = (): Certificate[] =>
      tokens
        .filter((token) => token.attribute('ValueType')?.trim() === URI.x509)
        .slice(0, MOST_SEARCHED_TOKENS)
        .map((token) => Certificate.parseCarried(bytesOf(token)));
    const certificate = known.find(matches) ?? sent().find(matches);
    if (!certificate) {
      throw refusal(
        `The message names a certificate by ${what}, and none that was given for the purpose matches (\`trust\` for a signer, \`identity\` to decrypt)`,
      );
    }
    return { certificates: [certificate] };
  };
  const byKeyIdentifier = (bytes: Buffer): Referent =>
    named('its subject key identifier', (one) => one.subjectKeyIdentifier.equals(bytes));

  if (reference && (is(reference, 'wsse:Reference') || is(reference, 'wsse:Embedded'))) {
    const token = reference.child() ?? ids.get(reference.attribute('URI'));
    const type = is(token, 'wsse:BinarySecurityToken') ? token.attribute('ValueType')?.trim() : token.name;
    if (type === URI.x509) return { ...carried(bytesOf(token)), token };
    const [first, ...others] = type === URI.pkiPath ? Certificate.parsePath(bytesOf(token)) : [];
    if (!first) throw refusal(`A token of the type ${quote(type ?? '', 200)} is not supported as a key`);
    return { certificates: [first, ...others], token };
  }
  if (reference && is(reference, 'wsse:KeyIdentifier')) {
    const [type, bytes] = [reference.attribute('ValueType')?.trim() ?? '', bytesOf(reference)];
    if (type === URI.x509) return carried(bytes);
    if (type === URI.subjectKeyIdentifier) return byKeyIdentifier(bytes);
    if (type === URI.thumbprint) return named('its thumbprint', (one) => one.thumbprint.equals(bytes));
    throw refusal(`A key identifier of the type ${quote(type, 200)} is not supported`);
  }
  if (!reference || !is(reference, 'ds:X509Data')) {
    throw refusal(
      `A key that is given by ${reference ? quote(reference.name, 200) : 'nothing'} is not supported`,
    );
  }
  const [embedded, identifier] = [reference.child('X509Certificate'), optional(reference, 'ds:X509SKI')];
  if (embedded) return carried(bytesOf(embedded));
  if (identifier) return byKeyIdentifier(bytesOf(identifier));
  const issuerSerial = one(reference, 'ds:X509IssuerSerial');
  const issuer = textOf(one(issuerSerial, 'ds:X509IssuerName'));
  const serial = textOf(one(issuerSerial, 'ds:X509SerialNumber'))
    .trim()
    .replace(/^\+?0*(?=\d)/, '');
  return named(
    `the issuer ${quote(issuer, 200)} and the serial number ${quote(serial)}`,
    (candidate) => String(candidate.serialNumber) === serial && spellsName(issuer, candidate.issuer),
  );
}
