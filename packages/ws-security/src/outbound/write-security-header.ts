import { Attachment, type Exchange, HeaderMap, type Message, PhasewireError } from '@phasewire/core';
import { idsMeantBy, joinChunks, MemoryMeter, resultOf, Spool, untilAborted } from '@phasewire/core/internal';
import { type Envelope, envelopeOf } from '@phasewire/soap';
import { visitCidUrls } from '@phasewire/soap/internal';
import type { XmlElement } from '@phasewire/xml';
import { serializeToChunks } from '@phasewire/xml/internal';
import { checkProtectable } from '../attachments/mime-headers.js';
import { type Part, PartIndex, store } from '../attachments/part.js';
import { Encryptor } from '../encryption/encrypt.js';
import type { Certificate } from '../keys/certificate.js';
import { writeKeyInfo } from '../keys/key-reference.js';
import type { Protection } from '../settings/resolve.js';
import { sign } from '../signature/sign.js';
import { coversAttachments, elementsOf, type Layout } from '../settings/targets.js';
import { makeTimestamp } from '../tokens/timestamp.js';
import { makeUsernameToken } from '../tokens/username-token.js';
import { makeConfirmation, SENT_SIGNATURE, signatureValueOf } from '../tokens/signature-confirmation.js';
import type { RequestSecrets } from '../inbound/request-secrets.js';
import { isEcho } from './echoes.js';
import { all, is, make, NS } from '../vocabulary.js';

/** Protects one outbound message. Each step goes in front of those before it, and the timestamp in front of all. */
export class SecurityHeaderWriter {
  readonly #envelope: Envelope;
  readonly #exchange: Exchange;
  readonly #security: XmlElement;
  /** What stands in the place of each element that has been encrypted. */
  readonly #replacements = new Map<XmlElement, XmlElement>();
  #parts: Part[] = [];

  constructor(
    private readonly message: Message,
    private readonly protection: Protection,
    private readonly peer: { recipient: Certificate | undefined; request: RequestSecrets | undefined },
  ) {
    this.#envelope = envelopeOf(message);
    this.#exchange = message.exchange;
    if (
      this.#envelope.headers.some(
        (header) =>
          is(header, 'wsse:Security') && !header.attributes.some(({ local }) => /^(actor|role)$/.test(local)),
      )
    ) {
      throw new PhasewireError(
        'INVALID_ENVELOPE',
        'The envelope has a Security header already, and wsSecurity() writes its own',
      );
    }
    this.#security = this.#envelope.addHeader(make('wsse:Security'), { mustUnderstand: true });
    this.#security.prefixFor(NS.wsu, 'wsu');
  }

  async run(): Promise<void> {
    const { lifetime, usernameToken, sign: signing, encrypt, encryptsFirst } = this.protection;
    if (signing ?? encrypt) {
      await this.#takeParts();
      await this.#inlineHeaderParts();
      this.#checkPartHeaders();
    }
    // Spooling may take long, so it comes before the timestamp.
    if (signing && !(encrypt && encryptsFirst)) await this.#makeRepeatable();
    const timestamp = lifetime === undefined ? undefined : makeTimestamp(lifetime);
    if (usernameToken) {
      const options =
        typeof usernameToken === 'function' ? await usernameToken(this.#exchange) : usernameToken;
      this.#security.append(makeUsernameToken(options));
    }
    if (timestamp) this.#security.append(timestamp);

    const { request } = this.peer;
    const confirmations =
      request && this.protection.signatureConfirmation ? [makeConfirmation(request.signatureValue)] : [];
    this.#security.append(...confirmations);

    const signed = signing ? [...elementsOf(signing.targets, this.#layout), ...confirmations] : [];
    // They say how the signed ciphertext is to be read, so they are signed with it.
    if (encryptsFirst) signed.push(...(await this.#encrypt()));
    await this.#sign(signed.map((element) => this.#replacements.get(element) ?? element));
    if (!encryptsFirst) await this.#encrypt();
    if (timestamp?.parent) this.#security.prepend(timestamp);
    for (const { id, headers, content } of this.#parts) {
      this.message.attachments.replace(
        Attachment.from(content.buffered ?? content, { id, headers, size: content.size }),
      );
    }
  }

  get #layout(): Layout {
    return { body: this.#envelope.body, headers: this.#envelope.headers, security: this.#security };
  }

  /** The parts, with the headers that will be on the wire. */
  async #takeParts(): Promise<void> {
    for (const content of this.message.attachments.added) {
      const { id, headers, contentType } = await content.ready();
      this.#parts.push({
        id,
        content,
        headers: new HeaderMap(headers).assign({ 'Content-Type': contentType, 'Content-ID': `<${id}>` }),
      });
    }
  }

  /** A receiver needs a header's bytes before it has decrypted any part, so they go into the header. */
  async #inlineHeaderParts(): Promise<void> {
    const { headers, body } = this.#envelope;
    const includes = headers.flatMap((header) => header.findAll(`{${NS.xop}}Include`));
    if (includes.length === 0) return;
    const index = new PartIndex(this.#parts);
    const inlined = new Set<Part>();
    for (const include of includes) {
      const part = index.get(include.attribute('href'));
      const bytes = await part.content.bytes();
      part.content = Attachment.from(bytes);
      include.replaceWith(bytes.toString('base64'));
      inlined.add(part);
    }
    const { limits } = this.#exchange;
    const meter = new MemoryMeter(limits, this.#exchange);
    const xml = await resultOf(joinChunks(await resultOf(serializeToChunks(body, meter), this.#exchange)));
    meter.release();
    // Each byte of an id may be percent-encoded.
    const keepingShared = visitCidUrls(xml, 3 * limits.partHeaderSize, (url) => {
      const shared = index.find(idsMeantBy(url));
      if (shared) inlined.delete(shared);
    });
    await resultOf(keepingShared, this.#exchange);
    for (const { id } of inlined) this.message.attachments.remove(id);
    this.#parts = this.#parts.filter((part) => !inlined.has(part));
  }

  #checkPartHeaders(): void {
    const { sign: signing, encrypt, attachments } = this.protection;
    const areCovered = [signing, encrypt].some((step) => step && coversAttachments(step.targets));
    if (attachments !== 'complete' || !areCovered) return;
    for (const { id, headers } of this.#parts) checkProtectable(id, headers);
  }

  /** A digest goes before its content, so that content is read twice. */
  async #makeRepeatable(): Promise<void> {
    const { limits, signal } = this.#exchange;
    const spool = new Spool(limits, this.#exchange);
    for (const part of this.#parts.filter(({ content }) => !content.isRepeatable)) {
      const stored = await store(untilAborted(part.content, signal), spool);
      this.#exchange.onEnd(() => stored.dispose());
      part.content = stored;
    }
  }

  async #sign(elements: readonly XmlElement[]): Promise<void> {
    const { sign: signing, attachments } = this.protection;
    if (!signing) return;
    if (this.#parts.length > 0) await this.#makeRepeatable();
    const { keyInfo, token } = writeKeyInfo(signing.identity.certificate, signing.keyReference);
    const signature = await sign({
      ...signing,
      keyInfo,
      elements: token && signing.targets.includes('certificate') ? [...elements, token] : elements,
      parts: new PartIndex(this.#parts),
      attachments: coversAttachments(signing.targets) ? attachments : undefined,
      exchange: this.#exchange,
    });
    if (this.#exchange.side === 'client') this.#exchange.set(SENT_SIGNATURE, signatureValueOf(signature));
    // A token is declared before it is used, and so is what is signed, unless it must first be decrypted.
    const tokens = this.#replacements.size === 0 ? this.#security.children('UsernameToken') : [];
    this.#security.prepend(...(token ? [token] : []), ...tokens, signature);
  }

  /** The elements of a reply that repeat what its request had encrypted. */
  #echoes({ headers }: Layout): XmlElement[] {
    const { request } = this.peer;
    if (!request) return [];
    const confirmations = request.wasSignatureEncrypted
      ? all(this.#security, 'wsse11:SignatureConfirmation')
      : [];
    return [...headers.filter((header) => isEcho(header, request)), ...confirmations];
  }

  /** Gives the elements that say how the ciphertext is to be read. */
  async #encrypt(): Promise<XmlElement[]> {
    const { encrypt, attachments } = this.protection;
    const { recipient } = this.peer;
    if (!encrypt || !recipient) return [];
    const encryptor = new Encryptor(encrypt.cipher, this.#exchange);
    const layout = this.#layout;
    const elements = new Set([...elementsOf(encrypt.targets, layout), ...this.#echoes(layout)]);
    for (const element of elements) {
      if (element === layout.body) await encryptor.content(element);
      else {
        this.#replacements.set(
          element,
          await (element.parent === this.#security ? encryptor.element(element) : encryptor.header(element)),
        );
      }
    }
    const parts = coversAttachments(encrypt.targets) ? this.#parts : [];
    const described = parts.map((part) => encryptor.part(part, attachments === 'complete'));
    if (encryptor.isUnused) return [];
    const { keyInfo, token } = writeKeyInfo(recipient, encrypt.keyReference);
    const key = encryptor.encryptedKey(recipient, keyInfo, encrypt.oaepHash);
    this.#security.prepend(...(token ? [token] : []), key, ...described);
    // Under CBC, another key would decrypt the signed ciphertext too, into something else.
    return encrypt.cipher.endsWith('cbc') ? [key, ...described] : described;
  }
}
