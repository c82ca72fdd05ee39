import type { XmlElement } from '@phasewire/xml';
import { assertionIdOf, ensureId, newId } from '../ids.js';
import { make, NS, URI } from '../vocabulary.js';
import type { Certificate } from './certificate.js';
import { formatDistinguishedName } from './distinguished-name.js';
import type { KeyReference } from './key-reference.js';

/** A `ds:KeyInfo` around a reference. */
export function keyInfoOf(reference: XmlElement, tokenType?: string): XmlElement {
  return make('ds:KeyInfo', {}, [tokenReferenceOf(reference, tokenType)]);
}

/** A `wsse:SecurityTokenReference` around a reference. */
export function tokenReferenceOf(reference: XmlElement, tokenType?: string): XmlElement {
  return make('wsse:SecurityTokenReference', tokenType ? { 'wsse11:TokenType': tokenType } : {}, [reference]);
}

/** A `wsse:KeyIdentifier`. */
export function keyIdentifier(ValueType: string, bytes: Buffer): XmlElement {
  return make('wsse:KeyIdentifier', { EncodingType: URI.base64, ValueType }, bytes.toString('base64'));
}

/** A `wsse:BinarySecurityToken` with one certificate. */
export function certificateToken(certificate: Certificate): XmlElement {
  return binaryToken(URI.x509, certificate.der);
}

/** A `wsse:BinarySecurityToken` with a chain, as a SEQUENCE whose last certificate is the signer's (X.509, 11.1). */
export function pathToken(chain: readonly Certificate[]): XmlElement {
  const content = Buffer.concat(chain.map(({ der }) => der).reverse());
  const head = Buffer.of(0x30, 0x82, 0, 0);
  head.writeUInt16BE(content.length, 2);
  return binaryToken(URI.pkiPath, Buffer.concat([head, content]));
}

function binaryToken(ValueType: string, bytes: Buffer): XmlElement {
  const attributes = { EncodingType: URI.base64, ValueType, 'wsu:Id': newId('X509') };
  return make('wsse:BinarySecurityToken', attributes, bytes.toString('base64'));
}

/** The `ds:KeyInfo` for a token of the same message. SAML has its own way (SAML Token Profile 1.1, 3.4). */
export function keyInfoOfToken(token: XmlElement): XmlElement {
  const assertionId = assertionIdOf(token);
  if (assertionId !== undefined) {
    const [ValueType, tokenType] =
      token.namespace === NS.saml2 ? [URI.saml2Id, URI.saml2Token] : [URI.samlId, URI.samlToken];
    return keyInfoOf(make('wsse:KeyIdentifier', { ValueType }, assertionId), tokenType);
  }
  const ValueType = token.attribute('ValueType');
  const reference = make('wsse:Reference', { URI: `#${ensureId(token)}`, ValueType });
  return keyInfoOf(reference, ValueType === URI.pkiPath ? ValueType : undefined);
}

/** The `ds:KeyInfo` for a certificate that is in no token. */
export function keyInfoOfCertificate(
  certificate: Certificate,
  kind: Exclude<KeyReference, 'direct'>,
): XmlElement {
  switch (kind) {
    case 'issuer-serial': {
      const name = make('ds:X509IssuerName', {}, formatDistinguishedName(certificate.issuer));
      const serial = make('ds:X509SerialNumber', {}, String(certificate.serialNumber));
      return keyInfoOf(make('ds:X509Data', {}, [make('ds:X509IssuerSerial', {}, [name, serial])]));
    }
    case 'subject-key-identifier':
      return keyInfoOf(keyIdentifier(URI.subjectKeyIdentifier, certificate.subjectKeyIdentifier));
    case 'thumbprint':
      return keyInfoOf(keyIdentifier(URI.thumbprint, certificate.thumbprint));
    case 'certificate':
      return keyInfoOf(keyIdentifier(URI.x509, certificate.der));
  }
}
