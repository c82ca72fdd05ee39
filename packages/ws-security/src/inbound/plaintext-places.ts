import { shortName } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { is, NS, refusal } from '../vocabulary.js';
import type { Plaintext, SecuredMessage } from './secured-message.js';

/**
 * Anyone can copy ciphertext to a place whose content a server sends back, or wrap it in ciphertext of their own. So
 * this throws on plaintext that no signature vouches for, unless it stands where encrypted content belongs and has
 * the same key as all the rest.
 */
export function checkPlaintextPlaces(secured: SecuredMessage, security: XmlElement): void {
  const unsigned = secured.plaintexts.filter((plaintext) => !isVouchedFor(plaintext, security, secured));
  for (const { parent, elements } of unsigned) {
    if (parent !== secured.body && parent !== secured.header) {
      throw refusal(
        `EncryptedData stands inside ${shortName(parent.local)}, which is not signed. ` +
          'Without a signature, only whole headers, tokens and the content of the Body can be encrypted',
      );
    }
    const token = elements.find(({ namespace }) =>
      [NS.wsse, NS.wsse11, NS.wsu].some((own) => own === namespace),
    );
    if (token) throw refusal(`An encrypted ${shortName(token.local)} stands outside the Security header`);
  }
  const hasUnsignedPart = secured.loadedParts?.some(
    (part) => secured.encrypted.has(part) && !secured.signed.has(part),
  );
  if (secured.keys.size > 1 && (unsigned.length > 0 || hasUnsignedPart)) {
    throw refusal('The message has several encrypted keys, and not all that they encrypt is signed');
  }
}

/** Nothing of the Security header is sent back, and its tokens prove themselves. */
function isVouchedFor(
  { parent, elements }: Plaintext,
  security: XmlElement,
  secured: SecuredMessage,
): boolean {
  if (parent === security || secured.isSigned(parent)) return true;
  const isPassword = is(parent, 'wsse:UsernameToken') || is(parent, 'wsse:Password');
  if (isPassword && secured.headerOf(parent) === security) return true;
  return elements.length > 0 && elements.every((element) => secured.signed.has(element));
}
