import type { X509Certificate } from 'node:crypto';
import { reportDeviation } from '@phasewire/core';
import { quote, resultOf } from '@phasewire/core/internal';
import { SETTINGS } from '@phasewire/soap/internal';
import type { XmlElement, XmlNode } from '@phasewire/xml';
import { attributeOf, findInTree, isElement } from '@phasewire/xml/internal';
import type { Part } from '../attachments/part.js';
import { decryptData, decryptList } from '../encryption/decrypt.js';
import type { SecuredMessage } from './secured-message.js';
import { checkSignedPlaces } from './signed-places.js';
import { combineSignatures } from '../signature/endorsements.js';
import { verifySignature } from '../signature/verify.js';
import { giveWay } from '../slices.js';
import { isDerivedKeyToken } from '../tokens/derived-key-token.js';
import { isCertificateToken, judgeToken, refuseHandshakes } from '../tokens/foreign-token.js';
import { checkTimestamp } from '../tokens/timestamp.js';
import { checkUsernameToken } from '../tokens/username-token.js';
import { is, optional, refusal } from '../vocabulary.js';

/** The steps that a reference to encrypted data counts as. */
const A_REFERENCE = 100;

/** What was verified of a message. */
export interface SecurityReport {
  /** The certificate of whoever signed it, or endorsed its HMAC. An HMAC alone has no signer. */
  readonly signer: X509Certificate | undefined;
  /** The certificates of those who endorsed its signature, if any did. */
  readonly endorsers?: readonly X509Certificate[];
  /** The user whose password was right. */
  readonly username: string | undefined;
  /** The local names of elements, and `cid:ID` for parts. For people: requirements go by the nodes themselves. */
  readonly signed: readonly string[];
  readonly encrypted: readonly string[];
}

/** Works through the one Security header among the headers that are meant for us, and gives it. */
export async function readSecurityHeader(
  secured: SecuredMessage,
  ownSoapHeaders: () => readonly XmlElement[],
): Promise<XmlElement | undefined> {
  const securityHeader = (): XmlElement | undefined => {
    const [header, second] = ownSoapHeaders().filter((candidate) => is(candidate, 'wsse:Security'));
    if (second) throw refusal('The message has more than one Security header for this receiver');
    return header;
  };
  const security = securityHeader();
  if (!security?.parent?.parent) return undefined;
  secured.security = security;
  await secured.admit(security.parent.parent);
  const listed = await listedData(security, secured);
  // Decryption puts new children in the place of others, so the list is read again each time.
  const done = new Set<XmlElement>();
  const isNext = (node: XmlNode): node is XmlElement => isElement(node) && !done.has(node);
  for (let child; (child = security.nodes.find(isNext));) {
    await giveWay(secured.exchange);
    if (done.add(child).size > secured.limits.parts + 100) {
      throw refusal('The Security header has too many elements');
    }
    secured.spend(security.nodes.length);
    // Data that a later list names waits for it.
    if (is(child, 'xenc:EncryptedData') && listed.has(`#${child.attribute('Id') ?? ''}`)) continue;
    await process(child, secured);
  }
  // A second one may have been encrypted.
  securityHeader();
  secured.signature = combineSignatures(secured.signatures);
  // Otherwise anyone could sign, under a key of their own, ciphertext such as a password that they have copied.
  if (secured.signature?.primary.secret && secured.keys.size > 1) {
    throw refusal('A message that is signed by an HMAC may use only one EncryptedKey');
  }
  await resultOf(checkSignedPlaces(secured, security, ownSoapHeaders()), secured.exchange);
  return security;
}

/** The URIs that the lists of a Security header name. */
async function listedData(security: XmlElement, secured: SecuredMessage): Promise<Set<string | undefined>> {
  const { exchange, limits } = secured;
  const references = await resultOf(
    findInTree(security, ({ local }) => local === 'DataReference'),
    exchange,
  );
  secured.spend(A_REFERENCE * references.length);
  const uris = references.map((reference) => attributeOf(reference, 'URI'));
  return new Set(uris.filter((uri = '') => uri.length <= limits.xmlNameSize + 1));
}

/** The order of the header is the order of the work (SOAP Message Security 1.1, 5). */
async function process(element: XmlElement, secured: SecuredMessage): Promise<void> {
  const { sendersNow: now, checks } = secured;
  if (is(element, 'ds:Signature')) {
    await verifySignature(element, secured);
  } else if (is(element, 'xenc:EncryptedKey')) {
    await decryptList(optional(element, 'xenc:ReferenceList'), element, secured);
  } else if (is(element, 'xenc:ReferenceList')) {
    await decryptList(element, undefined, secured);
  } else if (is(element, 'xenc:EncryptedData')) {
    await decryptData(element, undefined, secured);
  } else if (is(element, 'wsu:Timestamp')) {
    if (secured.timestamp) throw refusal('The message has more than one timestamp');
    secured.timestamp = { element, created: checkTimestamp(element, now, checks.freshness) };
  } else if (is(element, 'wsse:UsernameToken') && secured.exchange?.side === 'client' && !checks.users) {
    if (secured.exchange.get(SETTINGS)?.validation.isStrict) {
      throw refusal("The reply has a UsernameToken. Only validation: 'strict' refuses that");
    }
    // Cameras copy the request's header into their replies. It proves nothing, and nothing is required of it.
    reportDeviation(secured.exchange, {
      kind: 'skipped',
      path: '',
      found: 'the reply has a UsernameToken',
      done: 'skipped',
    });
  } else if (is(element, 'wsse:UsernameToken')) {
    if (secured.login) throw refusal('The message has more than one UsernameToken');
    secured.login = { element, ...(await checkUsernameToken(element, checks.users, now, checks.freshness)) };
  } else if (!isReadOnDemand(element)) {
    await takeForeignToken(element, secured);
  }
}

/** What is read where a signature, a ciphertext or a requirement needs it. */
function isReadOnDemand(element: XmlElement): boolean {
  const terms = ['wsse:SecurityTokenReference', 'wsse11:SignatureConfirmation'] as const;
  return terms.some((term) => is(element, term)) || isCertificateToken(element) || isDerivedKeyToken(element);
}

async function takeForeignToken(element: XmlElement, secured: SecuredMessage): Promise<void> {
  const { checkToken } = secured.checks;
  refuseHandshakes(element);
  if (checkToken) {
    if (secured.token) throw refusal('The message has more than one token from elsewhere');
    secured.token = await judgeToken(element, checkToken, secured.exchange);
  } else if (!is(element, 'wsse:BinarySecurityToken')) {
    throw refusal(
      `The Security header has ${quote(element.name, 200)}, which is not supported without a function to judge it (\`checkToken\`)`,
    );
  }
}

/** Says what has been verified. */
export function reportOf({ signature, login, signed, encrypted }: SecuredMessage): SecurityReport {
  const names = (targets: ReadonlySet<XmlElement | Part>): string[] =>
    [...targets].flatMap((target) =>
      'local' in target ? (target.parent ? [target.local] : []) : [`cid:${target.id}`],
    );
  return {
    signer: signature?.signer?.x509,
    ...(signature?.endorsers.length ? { endorsers: signature.endorsers.map(({ x509 }) => x509) } : {}),
    username: login?.username,
    signed: names(signed),
    encrypted: names(encrypted),
  };
}
