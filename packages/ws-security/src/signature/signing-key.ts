import type { XmlElement } from '@phasewire/xml';
import { type Secret, secretNamedBy } from '../encryption/secrets.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { checkUsable } from '../keys/check-chain.js';
import type { Certificate } from '../keys/certificate.js';
import { namesAssertion, readKeyReference, referenceIn, type Referent } from '../keys/key-reference.js';
import { type AcceptedToken, subjectCertificateOf } from '../tokens/foreign-token.js';
import { all, is, textOf } from '../vocabulary.js';

/** The key of a signature: a certificate that is trusted, or a secret, which says nothing of who used it. */
export type SigningKey = { readonly token: XmlElement | undefined } & (
  | { readonly signer: Certificate; readonly secret?: undefined }
  | { readonly signer?: undefined; readonly secret: Secret }
);

/** Finds the key that a signature's `ds:KeyInfo` names, and throws if it is a certificate that is not trusted. */
export async function signingKeyOf(keyInfo: XmlElement, secured: SecuredMessage): Promise<SigningKey> {
  const secret = await secretNamedBy(keyInfo, secured);
  if (secret) return { secret, token: secret.isRequests ? undefined : secret.encryptedKey };
  const { trust, allowLegacy } = secured.checks;
  const circumstances = { now: secured.now, allowLegacy };
  const foreign = foreignTokenNamedBy(keyInfo, secured);
  if (foreign?.certificate) {
    checkUsable(foreign.certificate, circumstances);
    return { signer: foreign.certificate, token: foreign.element };
  }
  const { certificates, token }: Referent = foreign
    ? { certificates: [subjectCertificateOf(foreign.element)], token: foreign.element }
    : certificateNamedBy(keyInfo, secured);
  const [signer, ...carried] = certificates;
  await trust.verify(signer, carried, circumstances);
  return { signer, token };
}

/** Follows a reference to a certificate, which is not trusted yet. */
export function certificateNamedBy(holder: XmlElement, { ids, checks, security }: SecuredMessage): Referent {
  return readKeyReference(holder, ids, checks.trust.known, all(security, 'wsse:BinarySecurityToken'));
}

/** The message's token from elsewhere, if a reference names it. */
export function foreignTokenNamedBy(
  holder: XmlElement,
  { ids, token }: SecuredMessage,
): AcceptedToken | undefined {
  const reference = referenceIn(holder);
  if (!token || !reference) return undefined;
  const uri = is(reference, 'wsse:Reference') ? reference.attribute('URI') : undefined;
  const named = namesAssertion(reference) ? `#${textOf(reference).trim()}` : uri;
  return named !== undefined && ids.get(named) === token.element ? token : undefined;
}
