import { Attachment, HeaderMap, type Message } from '@phasewire/core';
import {
  idsMeantBy,
  joinChunks,
  MemoryMeter,
  readAll,
  resultOf,
  Spool,
  untilAborted,
} from '@phasewire/core/internal';
import { envelopeOf } from '@phasewire/soap';
import { visitCidUrls } from '@phasewire/soap/internal';
import type { XmlElement } from '@phasewire/xml';
import { findInTree, serializeToChunks } from '@phasewire/xml/internal';
import { type Part, PartIndex, store } from '../attachments/part.js';
import { is, NS } from '../vocabulary.js';

/** The attachments of an outbound message while it is protected. */
export class OutboundParts {
  all: Part[] = [];

  constructor(private readonly message: Message) {}

  /** Takes the parts, with the headers that will be on the wire. */
  async take(): Promise<void> {
    for (const content of this.message.attachments.added) {
      const { id, headers, contentType } = await content.ready();
      const written = { 'Content-Type': contentType, 'Content-ID': `<${id}>` };
      this.all.push({ id, content, headers: new HeaderMap(headers).assign(written) });
    }
  }

  /** A receiver needs a header's bytes before it has decrypted any part, so they go into the header. */
  async inlineInHeaders(): Promise<void> {
    const includes = envelopeOf(this.message).headers.flatMap((header) =>
      header.findAll(`{${NS.xop}}Include`),
    );
    if (includes.length > 0) await this.#inline(includes, (content) => content.bytes());
  }

  /** For a receiver that decrypts no attachment, as WCF. The Body's ciphertext then holds what it included. */
  async inlineInBody(): Promise<void> {
    if (this.all.length === 0) return;
    const { exchange } = this.message;
    const finding = findInTree(envelopeOf(this.message).body, (element) => is(element, 'xop:Include'));
    const meter = new MemoryMeter(exchange.limits, exchange);
    await this.#inline(await resultOf(finding, exchange), async (content) => {
      const what = 'The size of a binary value that is encrypted inside the Body';
      const bytes = await readAll(untilAborted(content, exchange.signal), exchange.limits.bodySize, what);
      meter.take(Math.ceil((4 * bytes.length) / 3));
      return bytes;
    });
  }

  /** A digest goes before its content, so that content is read twice. */
  async makeRepeatable(): Promise<void> {
    const { exchange } = this.message;
    const spool = new Spool(exchange.limits, exchange);
    for (const part of this.all.filter(({ content }) => !content.isRepeatable)) {
      const stored = await store(untilAborted(part.content, exchange.signal), spool);
      exchange.onEnd(() => stored.dispose());
      part.content = stored;
    }
  }

  /** Gives the message its parts as they are now. */
  giveBack(): void {
    for (const { id, headers, content } of this.all) {
      this.message.attachments.replace(
        Attachment.from(content.buffered ?? content, { id, headers, size: content.size }),
      );
    }
  }

  async #inline(
    includes: readonly XmlElement[],
    read: (content: Attachment) => Promise<Buffer>,
  ): Promise<void> {
    const { exchange, attachments } = this.message;
    const index = new PartIndex(this.all);
    const inlined = new Set<Part>();
    for (const include of includes) {
      const part = index.get(include.attribute('href'));
      const bytes = await read(part.content);
      part.content = Attachment.from(bytes);
      include.replaceWith(bytes.toString('base64'));
      inlined.add(part);
    }
    if (inlined.size === 0) return;
    const meter = new MemoryMeter(exchange.limits, exchange);
    const chunks = await resultOf(serializeToChunks(envelopeOf(this.message).body, meter), exchange);
    const xml = await resultOf(joinChunks(chunks));
    meter.release();
    // Each byte of an id may be percent-encoded.
    const keepingShared = visitCidUrls(xml, 3 * exchange.limits.partHeaderSize, (url) => {
      const shared = index.find(idsMeantBy(url));
      if (shared) inlined.delete(shared);
    });
    await resultOf(keepingShared, exchange);
    for (const { id } of inlined) attachments.remove(id);
    this.all = this.all.filter((part) => !inlined.has(part));
  }
}
