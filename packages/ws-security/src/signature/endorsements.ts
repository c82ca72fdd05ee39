import type { XmlElement } from '@phasewire/xml';
import type { Part } from '../attachments/part.js';
import type { Certificate } from '../keys/certificate.js';
import type { Secret } from '../encryption/secrets.js';
import { is, refusal } from '../vocabulary.js';

/** One `ds:Signature` that is right. It has a `signer` who is trusted, or else a `secret`. */
export interface VerifiedSignature {
  readonly element: XmlElement;
  /** Its canonical SignedInfo. */
  readonly content: Buffer;
  readonly covered: ReadonlySet<XmlElement | Part>;
  readonly signer?: Certificate | undefined;
  readonly secret?: Secret | undefined;
  /** The element of the message that holds its key. */
  readonly token: XmlElement | undefined;
}

/** The signatures of a message, taken together. */
export interface MessageSignature {
  readonly primary: VerifiedSignature;
  readonly endorsers: readonly Certificate[];
  /** Who vouches for all that is signed. Nobody does for an HMAC that is not endorsed. */
  readonly signer: Certificate | undefined;
}

/**
 * Two signatures could be those of two messages, of which each covers a part of what is required. So this throws
 * unless all but one endorse that one, and one signer vouches for all that they cover.
 */
export function combineSignatures(signatures: readonly VerifiedSignature[]): MessageSignature | undefined {
  if (signatures.length === 0) return undefined;
  const primary = signatures.find((one) =>
    signatures.every((other) => other === one || (other.signer && other.covered.has(one.element))),
  );
  if (!primary) {
    throw refusal('More than one signature is supported only where certificates endorse the first one');
  }
  const endorsing = signatures.filter((one) => one !== primary);
  const endorsers = endorsing.flatMap(({ signer }) => signer ?? []);
  const signer = primary.signer ?? endorsers[0];
  for (const { signer: endorser, covered, token } of endorsing) {
    if (signer && endorser?.der.equals(signer.der)) continue;
    const isOwn = (target: XmlElement | Part): boolean =>
      target === token || ('local' in target && is(target, 'wsse:SecurityTokenReference'));
    if (
      [...covered].some(
        (target) => target !== primary.element && !primary.covered.has(target) && !isOwn(target),
      )
    ) {
      throw refusal(
        "Another signer's endorsement covers something that the message's own signature does not",
      );
    }
  }
  return { primary, endorsers, signer };
}
