import { randomBytes } from 'node:crypto';
import type { XmlElement } from '@phasewire/xml';
import { DIGESTS, MASKS } from '../algorithms.js';
import { wrapKey } from '../crypto/key-transport.js';
import { identifierOf, type RequestKey } from '../encryption/request-key.js';
import { ensureId, newId } from '../ids.js';
import type { Certificate } from '../keys/certificate.js';
import {
  certificateToken,
  keyIdentifier,
  keyInfoOf,
  keyInfoOfCertificate,
  keyInfoOfToken,
  tokenReferenceOf,
} from '../keys/write-key-reference.js';
import type { Keying } from '../settings/protection.js';
import { type DerivationPrefix, makeDerivedKey } from '../tokens/derived-key-token.js';
import { make, NS, URI } from '../vocabulary.js';

/** A key for one purpose, and a maker of the `ds:KeyInfo`s that name it. */
export interface KeyInUse {
  readonly bytes: Buffer;
  readonly keyInfo: () => XmlElement;
}

/** The secret key of one outbound message: a fresh one for a recipient, or that of the request which it answers. */
export class MessageKey {
  /** What the Security header must have for the uses so far, in order. */
  readonly tokens: XmlElement[] = [];
  /** The key, if it is a fresh one and has been used. */
  fresh: RequestKey | undefined;

  constructor(
    private readonly source: Certificate | RequestKey,
    private readonly keying: Keying,
    private readonly derivation: DerivationPrefix | undefined,
  ) {}

  /** In bytes. */
  get size(): number {
    return 'bytes' in this.source ? this.source.bytes.length : this.keying.size;
  }

  /** The key itself, or else a derived one of so many bytes. */
  use(derivedSize: number): KeyInUse {
    const key = 'bytes' in this.source ? this.source : (this.fresh ??= this.#makeKey(this.source));
    if (!this.derivation) {
      return { bytes: key.bytes, keyInfo: () => keyInfoOf(this.#referenceTo(key), URI.encryptedKey) };
    }
    const source = tokenReferenceOf(this.#referenceTo(key), URI.encryptedKey);
    const {
      key: bytes,
      token,
      reference,
    } = makeDerivedKey(this.derivation, { secret: key.bytes, source }, derivedSize);
    this.tokens.push(token);
    return { bytes, keyInfo: () => keyInfoOf(reference()) };
  }

  /** In the forms that WSS4J writes. */
  #referenceTo(key: RequestKey): XmlElement {
    if (key !== this.fresh) return keyIdentifier(URI.encryptedKeySha1, identifierOf(key));
    const ValueType = this.keying.isSymmetric || this.derivation ? URI.encryptedKey : undefined;
    return make('wsse:Reference', { URI: `#${ensureId(key.encryptedKey)}`, ValueType });
  }

  #makeKey(recipient: Certificate): RequestKey {
    const { keyReference, oaepHash, size } = this.keying;
    const bytes = randomBytes(size);
    const method =
      oaepHash === 'sha1'
        ? make('xenc:EncryptionMethod', { Algorithm: `${NS.xenc}rsa-oaep-mgf1p` })
        : make('xenc:EncryptionMethod', { Algorithm: `${NS.xenc11}rsa-oaep` }, [
            make('ds:DigestMethod', { Algorithm: DIGESTS[oaepHash] }),
            make('xenc11:MGF', { Algorithm: MASKS[oaepHash] }),
          ]);
    const keyInfo =
      keyReference === 'direct' ? this.#include(recipient) : keyInfoOfCertificate(recipient, keyReference);
    const wrapped = wrapKey(bytes, recipient.x509.publicKey, oaepHash).toString('base64');
    const encryptedKey = make('xenc:EncryptedKey', { Id: newId('EK') }, [
      method,
      keyInfo,
      make('xenc:CipherData', {}, [make('xenc:CipherValue', {}, wrapped)]),
    ]);
    this.tokens.push(encryptedKey);
    return { bytes, encryptedKey };
  }

  #include(recipient: Certificate): XmlElement {
    const token = certificateToken(recipient);
    this.tokens.push(token);
    return keyInfoOfToken(token);
  }
}
