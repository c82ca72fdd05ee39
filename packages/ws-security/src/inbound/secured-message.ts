import { type Attachment, type Exchange, HeaderMap, type Limits } from '@phasewire/core';
import { limitExceeded, MemoryMeter, quote, resultOf, type Spool } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { isElement, visitTree, weightOfText } from '@phasewire/xml/internal';
import type { CipherName, DigestName } from '../algorithms.js';
import { type Part, PartIndex, store } from '../attachments/part.js';
import type { KeyHolder, Secret } from '../encryption/secrets.js';
import { IdIndex } from '../ids.js';
import type { Checks } from '../settings/checks.js';
import type { MessageSignature, VerifiedSignature } from '../signature/endorsements.js';
import { giveWay } from '../slices.js';
import type { AcceptedToken } from '../tokens/foreign-token.js';
import type { VerifiedLogin } from '../tokens/username-token.js';
import { is, refusal } from '../vocabulary.js';

/** A thousand parts, each signed and encrypted, take under a tenth of this. */
const MOST_STEPS = 20_000_000;

/** A message that has been received. */
export interface Received {
  readonly root: XmlElement;
  readonly attachments: { list(): Promise<Attachment[]> };
  readonly limits: Limits;
  readonly spool: Spool;
  /** A captured message has none. */
  readonly exchange?: Exchange | undefined;
  /** When its envelope arrived, or undefined to ignore time. */
  readonly now: number | undefined;
  /** Whether parts must be encrypted, so that a signed one is known to be ciphertext. */
  readonly expectsEncryptedParts: boolean;
}

/** XML that has been decrypted. */
export interface Plaintext {
  /** The element that holds it. */
  readonly parent: XmlElement;
  readonly elements: readonly XmlElement[];
}

/** One message while its Security header is worked through: what has been found, by the identity of nodes and parts. */
export class SecuredMessage implements KeyHolder {
  readonly ids: IdIndex;
  readonly meter: MemoryMeter;
  readonly signed = new Set<XmlElement | Part>();
  readonly encrypted = new Set<XmlElement | Part>();
  /** The parts that are signed with their headers. */
  readonly signedComplete = new Set<Part>();
  /** The parts that a signature names by their ids, in its order. The others that it covers are included. */
  readonly signedById = new Set<Part>();
  readonly plaintexts: Plaintext[] = [];
  readonly keys = new Map<XmlElement, Buffer>();
  readonly derivedKeys = new Map<XmlElement, Secret>();
  readonly signatures: VerifiedSignature[] = [];
  /** The digests and ciphers that it uses. */
  readonly algorithms = new Set<DigestName | CipherName>();
  readonly limits: Limits;
  readonly exchange: Exchange | undefined;
  readonly now: number | undefined;
  readonly expectsEncryptedParts: boolean;
  readonly body: XmlElement | undefined;
  readonly header: XmlElement | undefined;
  security: XmlElement | undefined;
  /** Set once the whole header has been worked through. */
  signature: MessageSignature | undefined;
  token: AcceptedToken | undefined;
  /** A signed part that CBC has decrypted, which is sound only if parts must be encrypted. */
  garbledUnlessEncrypted: Part | undefined;
  /** Whether a signature covers the Body's ciphertext. */
  wasBodyEncryptedFirst = false;
  timestamp: { readonly element: XmlElement; readonly created: number } | undefined;
  login: (VerifiedLogin & { readonly element: XmlElement }) | undefined;
  readonly #received: Received;
  readonly #stored = new Set<Attachment>();
  #parts: PartIndex<Part> | undefined;
  #inlined = 0;
  #steps = 0;

  constructor(
    received: Received,
    readonly checks: Checks,
  ) {
    const { root } = received;
    this.#received = received;
    this.limits = received.limits;
    this.exchange = received.exchange;
    this.meter = new MemoryMeter(this.limits, this.exchange);
    this.ids = new IdIndex(this.limits.xmlNameSize, this.meter);
    this.now = received.now;
    this.expectsEncryptedParts = received.expectsEncryptedParts;
    this.header = root.child(`{${root.namespace}}Header`);
    this.body = root.child(`{${root.namespace}}Body`);
  }

  /** When its envelope arrived by the sender's clock, or undefined to ignore time. */
  get sendersNow(): number | undefined {
    return this.now === undefined ? undefined : this.now + this.checks.clockOffset;
  }

  /** The parts, if anything has needed them. Otherwise they are still streaming. */
  get loadedParts(): Part[] | undefined {
    return this.#parts?.all;
  }

  /** Counts work that grows faster than the message does, and that a stranger can ask for. */
  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MOST_STEPS) throw refusal('The message takes too much work to check');
  }

  /** Whether a signature that has been verified covers an element, or one around it. */
  isSigned(element: XmlElement | undefined): boolean {
    this.spend(1);
    return element !== undefined && (this.signed.has(element) || this.isSigned(element.parent));
  }

  /** The SOAP header that an element is, or is inside. */
  headerOf(element: XmlElement | undefined): XmlElement | undefined {
    this.spend(1);
    return !element?.parent
      ? undefined
      : element.parent === this.header
        ? element
        : this.headerOf(element.parent);
  }

  /** All parts, read to the end of the message and kept. */
  async parts(): Promise<PartIndex<Part>> {
    if (this.#parts) return this.#parts;
    const parts: Part[] = [];
    for (const content of await this.#received.attachments.list()) {
      this.#stored.add(content);
      parts.push({ id: content.id, headers: new HeaderMap(content.headers), content: await content.keep() });
    }
    return (this.#parts = new PartIndex(parts));
  }

  /** Spools content, which `dispose` frees. */
  async store(content: AsyncIterable<Uint8Array>): Promise<Attachment> {
    const stored = await store(content, this.#received.spool);
    this.#stored.add(stored);
    return stored;
  }

  /**
   * Takes in an element that has come or been decrypted. Its ids are noted, and includes in a header or a CipherValue
   * become the base64 that they stand for: their parts are no attachments.
   */
  async admit(element: XmlElement): Promise<void> {
    const includes: XmlElement[] = [];
    const noting = visitTree(element, (node) => {
      if (!isElement(node)) return;
      this.ids.add(node);
      if (node !== element && is(node, 'xop:Include')) includes.push(node);
    });
    await resultOf(noting, this.exchange);
    for (const include of includes) {
      await giveWay(this.exchange);
      if (!is(include.parent, 'xenc:CipherValue') && !this.headerOf(include)) continue;
      const parts = await this.parts();
      const part = parts.get(include.attribute('href'));
      // Otherwise what is added to a message could take a signed part away, or put other bytes into a signed header.
      if (this.signed.has(part) !== this.isSigned(include)) {
        throw refusal(`The part ${quote(part.id, 200)} and the element that includes it are not both signed`);
      }
      this.#inlined += part.content.size ?? 0;
      if (this.#inlined > this.limits.bodySize) {
        throw limitExceeded(
          'The size of the parts that hold tokens and ciphertext',
          'bodySize',
          this.limits.bodySize,
        );
      }
      this.spend(include.parent?.nodes.length ?? 0);
      const text = (await part.content.bytes()).toString('base64');
      this.meter.take(weightOfText(text));
      include.replaceWith(text);
      parts.remove(part);
      this.signed.delete(part);
    }
  }

  /** Frees all content but that of the given parts. */
  async dispose(spared: readonly Part[] = []): Promise<void> {
    for (const { content } of spared) this.#stored.delete(content);
    for (const content of this.#stored) await content.dispose();
    this.#stored.clear();
  }
}
