// Finds the secret keys that a received message names.
import { randomBytes } from 'node:crypto';
import { type Exchange, Fault } from '@phasewire/core';
import type { XmlElement } from '@phasewire/xml';
import { algorithmOf, DIGESTS, MASKS } from '../algorithms.js';
import { bytesOf } from '../base64.js';
import type { IdIndex } from '../ids.js';
import type { Checks } from '../settings/checks.js';
import { namesAssertion, readKeyReference, referenceIn } from '../keys/key-reference.js';
import { isDerivedKeyToken, readDerivation, SHORTEST_KEY } from '../tokens/derived-key-token.js';
import { is, NS, one, optional, refusal, URI } from '../vocabulary.js';
import { identifierOf, SENT, wrappedKeyOf } from './request-key.js';

/** Each costs a private-key operation, and anyone can send them. */
const MOST_KEYS = 8;
const KEY_TRANSPORTS = { mgf1p: `${NS.xenc}rsa-oaep-mgf1p`, oaep: `${NS.xenc11}rsa-oaep` };

/** The steps that deriving a key counts as. */
const A_DERIVATION = 5000;

/** A key to decrypt with, or that of an HMAC. */
export interface Secret {
  readonly bytes: Buffer;
  /** The EncryptedKey that it is, or is derived from. */
  readonly encryptedKey: XmlElement;
  /** The DerivedKeyToken, if it has one. */
  readonly derivation?: XmlElement;
  /** Whether the EncryptedKey is that of our own request. */
  readonly isRequests: boolean;
}

/** What finding keys needs of a received message. */
export interface KeyHolder {
  readonly ids: IdIndex;
  readonly checks: Checks;
  readonly exchange: Exchange | undefined;
  /** The key of each EncryptedKey that has been used. */
  readonly keys: Map<XmlElement, Buffer>;
  readonly derivedKeys: Map<XmlElement, Secret>;
  spend(steps: number): void;
}

/** The secret that a `ds:KeyInfo` names. Undefined if it names something else, such as a certificate. */
export async function secretNamedBy(holder: XmlElement, message: KeyHolder): Promise<Secret | undefined> {
  const reference = referenceIn(holder);
  if (!reference) return undefined;
  if (reference.parent?.attributes.some(({ local }) => local === 'Nonce')) {
    throw refusal('An implied derived key is not supported');
  }
  const own = ownKeyNamedBy(reference, message);
  if (own) return own;
  const token = tokenBehind(reference, message.ids);
  if (is(token, 'xenc:EncryptedKey')) return secretOf(token, message);
  if (!isDerivedKeyToken(token)) return undefined;
  if (isDerivedKeyToken(holder)) throw refusal('A key that is derived from a derived key is not supported');
  const derived = message.derivedKeys.get(token) ?? (await derive(token, message));
  message.derivedKeys.set(token, derived);
  return derived;
}

function tokenBehind(reference: XmlElement, ids: IdIndex): XmlElement {
  const isPointer = is(reference, 'wsse:Reference') || is(reference, 'ds:RetrievalMethod');
  return isPointer ? ids.get(reference.attribute('URI')) : reference;
}

async function derive(token: XmlElement, message: KeyHolder): Promise<Secret> {
  message.spend(A_DERIVATION);
  const deriveFrom = readDerivation(token);
  const source = await secretNamedBy(token, message);
  if (!source) throw refusal('Only keys that are derived from an EncryptedKey are supported');
  return { ...source, bytes: deriveFrom(source.bytes), derivation: token };
}

/** A reply names its request's key by its hash. Under an asymmetric binding, CXF names it by the id that it had. */
function ownKeyNamedBy(reference: XmlElement, { exchange, keys }: KeyHolder): Secret | undefined {
  const key = exchange?.get(SENT)?.key;
  if (
    is(reference, 'wsse:KeyIdentifier') &&
    reference.attribute('ValueType')?.trim() === URI.encryptedKeySha1
  ) {
    if (!key || !identifierOf(key).equals(bytesOf(reference))) {
      throw refusal(
        key
          ? 'The message is under the key of another request (EncryptedKeySHA1)'
          : 'The message is under the key of an earlier request (EncryptedKeySHA1), which only the sender of that has',
      );
    }
  } else if (!key || reference.attribute('URI')?.replace(/^#/, '') !== key.encryptedKey.attribute('Id')) {
    return undefined;
  }
  keys.set(key.encryptedKey, key.bytes);
  return { ...key, isRequests: true };
}

/** The secret in an `xenc:EncryptedKey`. A failed unwrap goes on with a random key, so that all failures look the same. */
export async function secretOf(encryptedKey: XmlElement, message: KeyHolder): Promise<Secret> {
  const { keys } = message;
  let bytes = keys.get(encryptedKey);
  if (!bytes) {
    if (keys.size >= MOST_KEYS) throw refusal(`The message has more than ${MOST_KEYS} encrypted keys`);
    const [unwrapped, random] = [await unwrap(encryptedKey, message), randomBytes(32)];
    bytes = unwrapped && unwrapped.length >= SHORTEST_KEY ? unwrapped : random;
    keys.set(encryptedKey, bytes);
  }
  return { bytes, encryptedKey, isRequests: false };
}

async function unwrap(
  encryptedKey: XmlElement,
  { checks, ids, exchange }: KeyHolder,
): Promise<Buffer | undefined> {
  const { identity } = checks;
  if (!identity?.unwrap) {
    throw refusal('The message is encrypted, and no key was given to decrypt it (`identity`)');
  }
  const method = one(encryptedKey, 'xenc:EncryptionMethod');
  const isMaskFixed = algorithmOf(method, KEY_TRANSPORTS) === 'mgf1p';
  const keyInfo = optional(encryptedKey, 'ds:KeyInfo');
  // A reply may name us by the assertion that our request had.
  if (keyInfo && !namesAssertion(referenceIn(keyInfo))) {
    const [named] = readKeyReference(keyInfo, ids, [identity.certificate]).certificates;
    if (!named.der.equals(identity.certificate.der)) {
      throw refusal('The message is encrypted for another certificate than that of `identity`');
    }
  }
  const [digest, mask, label] = (['ds:DigestMethod', 'xenc11:MGF', 'xenc:OAEPparams'] as const).map((term) =>
    optional(method, term),
  );
  const wrapped = wrappedKeyOf(encryptedKey);
  const oaep = {
    hash: digest ? algorithmOf(digest, DIGESTS) : 'sha1',
    maskHash: mask && !isMaskFixed ? algorithmOf(mask, MASKS) : 'sha1',
    label: label ? bytesOf(label) : Buffer.alloc(0),
  };
  try {
    return await identity.unwrap(wrapped, oaep);
  } catch (error) {
    // The user's function fails on bad padding too, of which the sender must learn nothing.
    if (exchange?.side !== 'server' || (error instanceof Fault && error.status === 503)) throw error;
    exchange.report(error);
    return undefined;
  }
}
