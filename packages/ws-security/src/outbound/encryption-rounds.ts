import type { Message } from '@phasewire/core';
import { envelopeOf } from '@phasewire/soap';
import type { XmlElement } from '@phasewire/xml';
import { type CipherName, CIPHERS } from '../algorithms.js';
import { keySize } from '../crypto/content-cipher.js';
import { Encryptor } from '../encryption/encrypt.js';
import type { Protection } from '../settings/protection.js';
import { coversAttachments } from '../settings/targets.js';
import { is, refusal } from '../vocabulary.js';
import type { HeaderContents, Round } from './header-contents.js';
import type { MessageKey } from './message-key.js';
import type { OutboundParts } from './outbound-parts.js';

/** The message that is being protected. */
interface Workpiece {
  readonly message: Message;
  readonly security: XmlElement;
  readonly contents: HeaderContents;
  readonly parts: OutboundParts;
  readonly key: MessageKey;
}

/** Encrypts one message: before it is signed, after, or its content before and its tokens after, as CXF does. */
export class EncryptionRounds {
  /** Whether the lists stand by themselves. Otherwise there is one round, and the EncryptedKey holds its list. */
  readonly #hasOwnLists: boolean;
  #encryptor: Encryptor | undefined;

  constructor(
    private readonly protection: Protection,
    private readonly settings: NonNullable<Protection['encrypt']>,
    private readonly work: Workpiece,
  ) {
    const { key, derivation, encryptsFirst, layout } = protection;
    const hidesSignature = settings.targets.some((target) =>
      /^(signature|certificate|signingToken)$/.test(target),
    );
    const namesToken = [protection.sign, protection.endorse].some(
      (one) => one?.signer?.keyReference === 'token',
    );
    this.#hasOwnLists =
      key?.isSymmetric === true ||
      derivation !== undefined ||
      (encryptsFirst && (layout === 'strict' || hidesSignature || namesToken));
  }

  /** Gives the elements that say how the ciphertext is to be read. */
  async beforeSigning(elements: readonly XmlElement[]): Promise<XmlElement[]> {
    const { contents, key, security } = this.work;
    const round = await this.#encrypt(
      elements.filter(({ parent }) => !this.#hasOwnLists || parent !== security),
      true,
    );
    contents.beforeSigning = round;
    if (!round) return [];
    // Under CBC, another key would decrypt the signed ciphertext too, into something else. A policy names what is
    // signed, so there the key is signed only for parts: garbled XML does not parse.
    const signsKey =
      this.settings.cipher.endsWith('cbc') && (!this.#hasOwnLists || round.described.length > 0);
    const keys = signsKey ? key.tokens.filter((token) => !is(token, 'wsse:BinarySecurityToken')) : [];
    return [...keys, ...round.described];
  }

  async afterSigning(elements: readonly XmlElement[]): Promise<void> {
    const { contents, security } = this.work;
    const { encryptsFirst } = this.protection;
    if (encryptsFirst && !this.#hasOwnLists) return;
    const left = elements.filter(({ parent }) => !encryptsFirst || parent === security);
    contents.afterSigning = await this.#encrypt(left, !encryptsFirst);
  }

  async #encrypt(elements: readonly XmlElement[], withParts: boolean): Promise<Round | undefined> {
    const { message, security, contents, key } = this.work;
    const parts = withParts && coversAttachments(this.settings.targets) ? this.work.parts.all : [];
    if (elements.length + parts.length === 0) return undefined;
    const encryptor = (this.#encryptor ??= this.#makeEncryptor());
    const { body } = envelopeOf(message);
    for (const element of elements) {
      if (element === body) await encryptor.content(element);
      else {
        const replacing =
          element.parent === security ? encryptor.element(element) : encryptor.header(element);
        contents.replacements.set(element, await replacing);
      }
    }
    const described = parts.map((part) => encryptor.part(part, this.protection.attachments === 'complete'));
    // An inclusive signature covers the prefixes that are in force around them.
    security.append(...described);
    if (this.#hasOwnLists) return { list: encryptor.takeList(), described };
    key.fresh?.encryptedKey.append(encryptor.takeList());
    return { list: undefined, described };
  }

  #makeEncryptor(): Encryptor {
    const { message, security, key } = this.work;
    const inUse = key.use(keySize(this.settings.cipher));
    security.append(...key.tokens);
    return new Encryptor(cipherFor(inUse.bytes, this.settings.cipher), inUse, message.exchange);
  }
}

/** The size of a request's key is its sender's choice. */
function cipherFor({ length }: Buffer, wanted: CipherName): CipherName {
  const name = wanted.replace(/\d+/, String(8 * length));
  if (Object.hasOwn(CIPHERS, name)) return name as CipherName;
  throw refusal(`The message is not sent: no cipher takes the request's key of ${length} bytes`);
}
