// Tokens that someone else has issued, such as SAML assertions. We carry them, and leave their meaning to the user.
import type { Exchange } from '@phasewire/core';
import { checkOptions, messageOf, quote } from '@phasewire/core/internal';
import { NamespaceScope, parseXml, XmlElement } from '@phasewire/xml';
import { bytesOf } from '../base64.js';
import { Certificate } from '../keys/certificate.js';
import { type CertificateSource, loadCertificates } from '../keys/load-keys.js';
import { invalid, is, NS, refusal, URI } from '../vocabulary.js';

/** A token from elsewhere, as XML or as its element, or a function that gives one for each message. */
export type TokenSource =
  string | XmlElement | ((exchange: Exchange) => string | XmlElement | Promise<string | XmlElement>);

/** What a token that has been found good says of the sender. */
export interface TokenClaims {
  /** The sender's name, for `Principal`. */
  readonly principal?: string | undefined;
  /** The certificate that the token vouches for. A signature that names the token as its key is then trusted. */
  readonly certificate?: CertificateSource | undefined;
}

/** Judges a received token, of which nothing has been checked. Anything but `true` or claims refuses the message. */
export type TokenCheck = (
  token: XmlElement,
  exchange: Exchange | undefined,
) => boolean | TokenClaims | undefined | Promise<boolean | TokenClaims | undefined>;

/** A token that the user's function has accepted. */
export interface AcceptedToken {
  readonly element: XmlElement;
  readonly principal: string | undefined;
  readonly certificate: Certificate | undefined;
}

/** A copy of a token for one message. Its own signature may cover any prefix that was in force where it came from. */
export function copyOfToken(token: string | XmlElement): XmlElement {
  if (typeof token !== 'string' && !(token instanceof XmlElement)) {
    throw invalid('apply.token is XML as text, an element, or a function that gives either');
  }
  try {
    return parseXml(typeof token === 'string' ? token : standingAlone(token).toString());
  } catch (error) {
    throw invalid(`apply.token is not XML: ${messageOf(error)}`);
  }
}

function standingAlone(element: XmlElement): XmlElement {
  const declarations = new Map<string, string>();
  for (let scope = element.scope; scope.outer; scope = scope.outer) {
    for (const [prefix, namespace] of scope.declared) {
      if (!declarations.has(prefix)) declarations.set(prefix, namespace);
    }
  }
  const copy = element.clone();
  copy.declarations = declarations;
  copy.scope = new NamespaceScope(NamespaceScope.EMPTY, declarations);
  return copy;
}

/** Whether a child of the Security header holds certificates. */
export function isCertificateToken(element: XmlElement): boolean {
  const type = element.attribute('ValueType')?.trim();
  return is(element, 'wsse:BinarySecurityToken') && (type === URI.x509 || type === URI.pkiPath);
}

/** Throws on a child of the Security header that belongs to a protocol which we lack. */
export function refuseHandshakes(element: XmlElement): void {
  if (element.local === 'SecurityContextToken') {
    throw refusal('The message has a SecurityContextToken, and WS-SecureConversation is not supported');
  }
  if (/kerberos/i.test(element.attribute('ValueType') ?? '')) {
    throw refusal('The message has a Kerberos token, and Kerberos is not supported');
  }
}

/** Has the user's function judge a copy of a token, which it may keep or change. */
export async function judgeToken(
  element: XmlElement,
  check: TokenCheck,
  exchange: Exchange | undefined,
): Promise<AcceptedToken> {
  const verdict = await check(standingAlone(element), exchange);
  if (verdict === true) return { element, principal: undefined, certificate: undefined };
  if (!verdict || typeof verdict !== 'object') {
    throw refusal(`The token ${quote(element.name, 200)} has been turned down`);
  }
  checkOptions('What checkToken gives', verdict, ['principal', 'certificate']);
  const [certificate] = loadCertificates(
    "A token's certificate",
    verdict.certificate ? [verdict.certificate] : [],
  );
  return { element, principal: verdict.principal, certificate };
}

/** The certificate that an assertion says its subject holds. It is not trusted for being there. */
export function subjectCertificateOf(token: XmlElement): Certificate {
  const certificate = token.find('SubjectConfirmation')?.find(`{${NS.ds}}X509Certificate`);
  if (!certificate) {
    throw refusal('The signature names a token as its key, and no certificate is known for that token');
  }
  return Certificate.parseCarried(bytesOf(certificate));
}
