import { randomBytes } from 'node:crypto';
import { quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { bytesOf } from '../base64.js';
import { deriveKey } from '../crypto/derive-key.js';
import { newId } from '../ids.js';
import { is, make, NS, one, optional, refusal, textOf } from '../vocabulary.js';

/** The prefix of WS-SecureConversation 1.3, or that of the version of February 2005. */
export type DerivationPrefix = 'wsc' | 'wsc2005';

/** A key of fewer bytes could be guessed. */
export const SHORTEST_KEY = 16;

/** Anyone can ask for the work of deriving, and no algorithm needs more. */
const MOST_DERIVED = 1024;

/** The client's label and the service's (WS-SecureConversation 1.3, 7). */
const LABEL = 'WS-SecureConversationWS-SecureConversation';

/** Whether an element is a DerivedKeyToken of either version. */
export function isDerivedKeyToken(element: XmlElement | undefined): boolean {
  return is(element, 'wsc:DerivedKeyToken') || is(element, 'wsc2005:DerivedKeyToken');
}

/** A fresh key from the secret that `source` names, the token that says how, and a maker of references to that. */
export function makeDerivedKey(
  prefix: DerivationPrefix,
  { secret, source }: { secret: Buffer; source: XmlElement },
  length: number,
): { key: Buffer; token: XmlElement; reference: () => XmlElement } {
  const [nonce, id] = [randomBytes(16), newId('DK')];
  return {
    key: deriveKey(secret, Buffer.concat([Buffer.from(LABEL), nonce]), 0, length),
    token: make(`${prefix}:DerivedKeyToken`, { 'wsu:Id': id }, [
      source,
      make(`${prefix}:Offset`, {}, '0'),
      make(`${prefix}:Length`, {}, String(length)),
      make(`${prefix}:Nonce`, {}, nonce.toString('base64')),
    ]),
    reference: () => make('wsse:Reference', { URI: `#${id}`, ValueType: `${NS[prefix]}/dk` }),
  };
}

/** Reads a token, and gives the function that derives its key from its secret. */
export function readDerivation(token: XmlElement): (secret: Buffer) => Buffer {
  const prefix = token.namespace === NS.wsc ? 'wsc' : 'wsc2005';
  const algorithm = token.attribute('Algorithm')?.trim();
  if (algorithm !== undefined && ![NS.wsc, NS.wsc2005].some((own) => algorithm === `${own}/dk/p_sha1`)) {
    throw refusal(`The key derivation ${quote(algorithm, 120)} is not supported`);
  }
  const numberIn = (local: string): number | undefined => {
    const element = optional(token, `${prefix}:${local}`);
    const text = element && textOf(element).trim();
    if (text === undefined || /^\d{1,9}$/.test(text)) return text === undefined ? text : Number(text);
    throw refusal(`The ${local} of a derived key is not a number: ${quote(text)}`);
  };
  const length = numberIn('Length') ?? 32;
  const offset = numberIn('Offset') ?? (numberIn('Generation') ?? 0) * length;
  if (length < SHORTEST_KEY) throw refusal(`A derived key of ${length} bytes is too short`);
  if (offset + length > MOST_DERIVED) throw refusal(`A derived key must end within ${MOST_DERIVED} bytes`);
  const label = optional(token, `${prefix}:Label`);
  const seed = Buffer.concat([
    Buffer.from(label ? textOf(label) : LABEL),
    bytesOf(one(token, `${prefix}:Nonce`)),
  ]);
  return (secret) => deriveKey(secret, seed, offset, length);
}
