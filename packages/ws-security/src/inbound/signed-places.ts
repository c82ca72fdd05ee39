import { shortName, type Work } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { findInTree } from '@phasewire/xml/internal';
import { is, NS, refusal } from '../vocabulary.js';
import type { SecuredMessage } from './secured-message.js';

const SECURITY_NAMESPACES: readonly string[] = [NS.wsse, NS.wsse11, NS.wsu, NS.ds, NS.xenc];

/**
 * A signature finds an element by its id wherever it stands, and a reader looks only in its place. So this throws
 * unless all that is signed is where it will be read, in the form in which it will be read.
 */
export function* checkSignedPlaces(
  secured: SecuredMessage,
  security: XmlElement,
  own: readonly XmlElement[],
): Work {
  const signed = [...secured.signed].filter(
    (target): target is XmlElement => 'local' in target && !!target.parent,
  );
  const moved = signed.find(
    (element) => !secured.isSigned(element.parent) && !isInPlace(element, security, secured),
  );
  if (moved) throw refusal(`The signed ${shortName(moved.local)} has been moved out of its place`);
  if (signed.length === 0) return;
  yield;
  const ownHeaders = new Set(own.filter((header) => secured.isSigned(header)));
  yield;
  checkNamesakes(secured, ownHeaders);
  for (const element of signed.filter(({ parent }) => !secured.isSigned(parent))) {
    const isForOthers = element.parent === secured.header && !ownHeaders.has(element);
    if (!isForOthers) yield* checkDecrypted(element, secured);
  }
}

function isInPlace(element: XmlElement, security: XmlElement, secured: SecuredMessage): boolean {
  const { parent, namespace } = element;
  if (element === secured.body || element === secured.header || parent === security) return true;
  const header = secured.headerOf(element);
  if (header === security) return isPartOfToken(element);
  const isSecuritys = SECURITY_NAMESPACES.includes(namespace);
  if (header === element) {
    return !isSecuritys || is(element, 'wsse:Security') || is(element, 'wsse11:EncryptedHeader');
  }
  // Nothing tells a part of a header from a whole one that has been wrapped, and would count as absent.
  if (header) return false;
  return !isSecuritys && namespace !== NS.wsa && namespace !== secured.body?.namespace;
}

/** What signers cover inside the children of the Security header: their keys, and the properties of XAdES. */
function isPartOfToken(element: XmlElement): boolean {
  const terms = [
    'ds:KeyInfo',
    'ds:Object',
    'ds:SignatureProperties',
    'ds:SignatureProperty',
    'wsse:SecurityTokenReference',
    'wsse:BinarySecurityToken',
  ] as const;
  return terms.some((term) => is(element, term)) || element.namespace.startsWith('http://uri.etsi.org/01903');
}

/** A reader takes the first header of a name, so a signed one must not be outdone by one that was added. */
function checkNamesakes(secured: SecuredMessage, signed: ReadonlySet<XmlElement>): void {
  const [locals, names] = [new Set<string>(), new Set<string>()];
  for (const { local, name } of signed) {
    locals.add(local);
    names.add(name);
  }
  const added = secured.header
    ?.children()
    .find((header) => locals.has(header.local) && names.has(header.name) && !secured.isSigned(header));
  if (added) throw refusal(`The ${shortName(added.local)} is not signed, and another header of its name is`);
}

/** The list of what to decrypt is not signed. Without its entry, signed content would reach the reader as ciphertext. */
function* checkDecrypted(signed: XmlElement, secured: SecuredMessage): Work {
  const isOurs = (data: XmlElement): boolean =>
    data === signed ||
    is(data.parent, 'wsse11:EncryptedHeader') ||
    data.child('KeyInfo')?.child(`{${NS.wsse}}SecurityTokenReference`) !== undefined ||
    (data.parent === secured.body && !data.child('KeyInfo'));
  // A payload may hold ciphertext of the application's own, which names no token.
  const isLeft = (data: XmlElement): boolean => is(data, 'xenc:EncryptedData') && isOurs(data);
  if (isLeft(signed) || (yield* findInTree(signed, isLeft)).length > 0) {
    throw refusal(`The signed ${shortName(signed.local)} has not been decrypted: no key lists it`);
  }
}
