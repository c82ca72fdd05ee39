import type { XmlElement } from '@phasewire/xml';
import type { Protection } from '../settings/protection.js';

/** One round of encryption: its `xenc:ReferenceList`, and the elements that describe its parts. */
export interface Round {
  /** Undefined where the EncryptedKey holds it. */
  readonly list: XmlElement | undefined;
  readonly described: readonly XmlElement[];
}

/** What goes into one Security header. */
export class HeaderContents {
  timestamp: XmlElement | undefined;
  usernameToken: XmlElement | undefined;
  token: XmlElement | undefined;
  /** Our own, which both signatures share. */
  readonly certificates = new Map<'direct' | 'pki-path', XmlElement>();
  confirmations: readonly XmlElement[] = [];
  readonly signatures: XmlElement[] = [];
  beforeSigning: Round | undefined;
  afterSigning: Round | undefined;
  /** What stands in the place of each element that has been encrypted. */
  readonly replacements = new Map<XmlElement, XmlElement>();

  /** An element, or its ciphertext. */
  readonly inPlaceOf = (element: XmlElement): XmlElement => this.replacements.get(element) ?? element;

  /**
   * A receiver works from the top, so each step comes before those that were taken earlier, and each token before
   * its use (WS-SecurityPolicy 1.2, 6.7.1). `keys` are the tokens of the message's secret key.
   */
  inOrder(keys: readonly XmlElement[], layout: Protection['layout']): XmlElement[] {
    const { timestamp, beforeSigning, afterSigning, replacements } = this;
    const isTimestampPlain = timestamp !== undefined && !replacements.has(timestamp);
    const tokens = [
      ...this.certificates.values(),
      isTimestampPlain ? undefined : timestamp,
      this.token,
      this.usernameToken,
      ...this.confirmations,
    ].filter((token) => token !== undefined);
    const elementsOf = (round: Round | undefined): XmlElement[] => [
      ...(round?.list ? [round.list] : []),
      ...(round?.described ?? []),
    ];
    // A key that holds its list decrypts as it is met, so it waits for the signature over the ciphertext.
    const isKeyLate = beforeSigning !== undefined && beforeSigning.list === undefined;
    const late = isKeyLate ? tokens.filter((token) => replacements.has(token)) : [];
    const ordered = [
      ...(isKeyLate ? [] : keys),
      ...elementsOf(afterSigning),
      ...tokens.filter((token) => !late.includes(token)),
      ...this.signatures,
      ...(isKeyLate ? keys : []),
      ...elementsOf(beforeSigning),
      ...late,
    ].map(this.inPlaceOf);
    if (!isTimestampPlain) return ordered;
    return layout === 'timestamp-last' ? [...ordered, timestamp] : [timestamp, ...ordered];
  }
}
