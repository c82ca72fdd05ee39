import type { XmlElement } from '@phasewire/xml';
import { hmacOf } from '../crypto/signature-value.js';
import {
  certificateToken,
  keyInfoOfCertificate,
  keyInfoOfToken,
  pathToken,
} from '../keys/write-key-reference.js';
import type { Signer, Signing } from '../settings/signing.js';
import { refusal } from '../vocabulary.js';
import type { HeaderContents } from './header-contents.js';
import type { MessageKey } from './message-key.js';

/** The bytes of a derived key for signing, unless its source has fewer (WS-SecurityPolicy 1.2, 6.1). */
const DERIVED_SIGNING_KEY = 24;

/** The key of one of our signatures, and the token of the message that holds it. */
export interface OwnKey {
  readonly keyInfo: XmlElement;
  readonly token: XmlElement | undefined;
  readonly sign: Signer['sign'];
}

/** Readies the key for a signature. The token that it needs joins the header's contents, or those of the message's key. */
export function signingKeyFor(
  { signer, signatureHash }: Signing,
  contents: HeaderContents,
  key: MessageKey | undefined,
): OwnKey {
  if (signer) return { ...referenceTo(signer, contents), sign: signer.sign };
  if (!key) throw refusal('The message is not sent: it has no key for its HMAC');
  const { bytes, keyInfo } = key.use(Math.min(key.size, DERIVED_SIGNING_KEY));
  return {
    keyInfo: keyInfo(),
    token: key.fresh?.encryptedKey,
    sign: (data) => hmacOf(data, bytes, signatureHash),
  };
}

function referenceTo({ identity, keyReference }: Signer, contents: HeaderContents): Omit<OwnKey, 'sign'> {
  const inToken = (token: XmlElement): Omit<OwnKey, 'sign'> => ({ keyInfo: keyInfoOfToken(token), token });
  if (keyReference === 'token') {
    if (!contents.token) throw refusal('The message is not sent: it has no token for its signature to name');
    return inToken(contents.token);
  }
  if (keyReference !== 'direct' && keyReference !== 'pki-path') {
    return { keyInfo: keyInfoOfCertificate(identity.certificate, keyReference), token: undefined };
  }
  const token =
    contents.certificates.get(keyReference) ??
    (keyReference === 'direct' ? certificateToken(identity.certificate) : pathToken(identity.chain));
  contents.certificates.set(keyReference, token);
  return inToken(token);
}
