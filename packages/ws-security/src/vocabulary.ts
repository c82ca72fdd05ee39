import { PhasewireError } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';
import { type QName, XmlElement, type XmlNode } from '@phasewire/xml';
import { isElement, textWithin } from '@phasewire/xml/internal';

const OASIS_10 = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
const OASIS_11 = 'http://docs.oasis-open.org/wss/oasis-wss';

/** The namespaces, by the prefixes that we write. */
export const NS = {
  wsse: `${OASIS_10}-wssecurity-secext-1.0.xsd`,
  wsse11: `${OASIS_11}-wssecurity-secext-1.1.xsd`,
  wsu: `${OASIS_10}-wssecurity-utility-1.0.xsd`,
  ds: 'http://www.w3.org/2000/09/xmldsig#',
  ec: 'http://www.w3.org/2001/10/xml-exc-c14n#',
  xenc: 'http://www.w3.org/2001/04/xmlenc#',
  xenc11: 'http://www.w3.org/2009/xmlenc11#',
  xop: 'http://www.w3.org/2004/08/xop/include',
  wsa: 'http://www.w3.org/2005/08/addressing',
  wsc: 'http://docs.oasis-open.org/ws-sx/ws-secureconversation/200512',
  wsc2005: 'http://schemas.xmlsoap.org/ws/2005/02/sc',
  saml: 'urn:oasis:names:tc:SAML:1.0:assertion',
  saml2: 'urn:oasis:names:tc:SAML:2.0:assertion',
} as const;

/** The identifiers of token types, encodings and transforms. */
export const URI = {
  base64: `${OASIS_10}-soap-message-security-1.0#Base64Binary`,
  strTransform: `${OASIS_10}-soap-message-security-1.0#STR-Transform`,
  x509: `${OASIS_10}-x509-token-profile-1.0#X509v3`,
  pkiPath: `${OASIS_10}-x509-token-profile-1.0#X509PKIPathv1`,
  subjectKeyIdentifier: `${OASIS_10}-x509-token-profile-1.0#X509SubjectKeyIdentifier`,
  thumbprint: `${OASIS_11}-soap-message-security-1.1#ThumbprintSHA1`,
  encryptedKey: `${OASIS_11}-soap-message-security-1.1#EncryptedKey`,
  encryptedKeySha1: `${OASIS_11}-soap-message-security-1.1#EncryptedKeySHA1`,
  samlToken: `${OASIS_11}-saml-token-profile-1.1#SAMLV1.1`,
  samlId: `${OASIS_11}-saml-token-profile-1.0#SAMLAssertionID`,
  saml2Token: `${OASIS_11}-saml-token-profile-1.1#SAMLV2.0`,
  saml2Id: `${OASIS_11}-saml-token-profile-1.1#SAMLID`,
  inclusiveC14n: 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315',
  passwordText: `${OASIS_10}-username-token-profile-1.0#PasswordText`,
  passwordDigest: `${OASIS_10}-username-token-profile-1.0#PasswordDigest`,
  signContent: `${OASIS_11}-SwAProfile-1.1#Attachment-Content-Signature-Transform`,
  signComplete: `${OASIS_11}-SwAProfile-1.1#Attachment-Complete-Signature-Transform`,
  encryptContent: `${OASIS_11}-SwAProfile-1.1#Attachment-Content-Only`,
  encryptComplete: `${OASIS_11}-SwAProfile-1.1#Attachment-Complete`,
  ciphertext: `${OASIS_11}-SwAProfile-1.1#Attachment-Ciphertext-Transform`,
} as const;

/** A name with one of our prefixes, such as `ds:Signature`. */
export type Term = `${keyof typeof NS}:${string}`;

/** Far more than any token, key or name has. */
const LONGEST_TEXT = 256 * 1024;

/** Terms are written in our own code, so they are few. */
const expanded = new Map<Term, QName & { prefix: string }>();

function expand(term: Term): QName & { prefix: string } {
  let name = expanded.get(term);
  if (name) return name;
  const colon = term.indexOf(':');
  const prefix = term.slice(0, colon) as keyof typeof NS;
  expanded.set(term, (name = { prefix, local: term.slice(colon + 1), namespace: NS[prefix] }));
  return name;
}

/** Whether something has a name. */
export function is(name: QName | undefined, term: Term): boolean {
  const { namespace, local } = expand(term);
  return name?.local === local && name.namespace === namespace;
}

/** Makes an element. An attribute's name may be a term too. */
export function make(
  term: Term,
  attributes: Readonly<Record<string, string | undefined>> = {},
  content: string | readonly XmlNode[] = [],
): XmlElement {
  const name = expand(term);
  const element = new XmlElement(name, {}, content);
  element.prefix = name.prefix;
  for (const [key, value] of Object.entries(attributes)) {
    const attribute = key.includes(':') ? expand(key as Term) : undefined;
    element.setAttribute(
      attribute ? `{${attribute.namespace}}${attribute.local}` : key,
      value,
      attribute?.prefix,
    );
  }
  return element;
}

/** The children with a name. */
export function all(parent: XmlElement | undefined, term: Term): XmlElement[] {
  const { namespace, local } = expand(term);
  const matches = (node: XmlNode): node is XmlElement =>
    isElement(node) && node.local === local && node.namespace === namespace;
  return parent?.nodes.filter(matches) ?? [];
}

/** The child with a name, if there is one. Two are refused, since a checker and a user might each take another. */
export function optional(parent: XmlElement | undefined, term: Term): XmlElement | undefined {
  const [child, second] = all(parent, term);
  if (second) throw refusal(`${parent?.local ?? ''} has ${term} more than once`);
  return child;
}

/** The one child with a name. */
export function one(parent: XmlElement, term: Term): XmlElement {
  const child = optional(parent, term);
  if (!child) throw refusal(`${parent.local} has no ${term}`);
  return child;
}

/** The text of a token, or of a part of one. */
export function textOf(element: XmlElement): string {
  const text = textWithin(element, LONGEST_TEXT);
  if (text === undefined) throw refusal(`${shortName(element.local)} has over ${LONGEST_TEXT} characters`);
  return text;
}

/** Why a message is not accepted. The reason is for the log: a sender gets a generic fault. */
export function refusal(reason: string, cause?: unknown): PhasewireError {
  return new PhasewireError('SECURITY_FAILED', reason, cause === undefined ? {} : { cause });
}

/** What is wrong with an option. */
export function invalid(problem: string): PhasewireError {
  return new PhasewireError('INVALID_OPTION', problem);
}
