import type { ByteStream, Exchange } from '@phasewire/core';
import {
  awaited,
  joinChunks,
  type MemoryMeter,
  runAtOnce,
  shortLivedBuffer,
  type Work,
} from '@phasewire/core/internal';
import { parseXml, type ReadXmlOptions, type XmlElement, type XmlNode, type XmlWriter } from '@phasewire/xml';
import { readTree, recycleChunks, rootTag, scanDocument, TreeReader, Walk } from '@phasewire/xml/internal';
import { PendingXml } from '../streaming/pending-xml.js';
import { DECLARATION, LazyEnvelope } from './envelope.js';
import { type Protocol, PROTOCOLS } from './protocol.js';

/** XML as a writer gives it. */
export type Written = XmlWriter['chunks'];

const UNBOUNDED = {
  xmlDepth: Infinity,
  xmlElements: Infinity,
  xmlAttributes: Infinity,
  xmlNameSize: Infinity,
  soapHeaders: Infinity,
};

/** How to read what we wrote ourselves. Only its memory is bounded, since it may repeat what a peer has sent. */
export function ownXml(exchange: Exchange | undefined): ReadXmlOptions {
  return { limits: UNBOUNDED, exchange };
}

/** The elements that a writer has written one after another. */
export function* parseElements(xml: Written, exchange?: Exchange): Work<XmlElement[]> {
  return (yield* readTree(yield* wrapped(xml), ownXml(exchange))).children();
}

function wrapped(xml: Written): Work<Buffer> {
  return joinChunks([Buffer.from('<elements>'), ...xml, Buffer.from('</elements>')]);
}

/** Up to this many bytes, no chunk is worth using again. */
const SMALL = 64 * 1024;

function sizeOf(chunks: Written): number {
  return chunks.reduce((size, { length }) => size + length, 0);
}

function concatenated(chunks: Written, size: number): Buffer {
  const bytes = shortLivedBuffer(size);
  let end = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, end);
    end += chunk.length;
  }
  return bytes;
}

const EMPTY_BODY = '<soap:Body/></soap:Envelope>';
const AFTER_PAYLOAD = Buffer.from('</soap:Body></soap:Envelope>');
/** For the usual envelope, which has no Header. */
const BEFORE_PAYLOAD = {
  '1.1': beforePayload(emptyEnvelope(PROTOCOLS['1.1'])),
  '1.2': beforePayload(emptyEnvelope(PROTOCOLS['1.2'])),
};

function emptyEnvelope({ namespace }: Protocol): string {
  return `<soap:Envelope xmlns:soap="${namespace}">${EMPTY_BODY}`;
}

/** Undefined for a frame whose Body has been edited. */
function beforePayload(frame: string): Buffer | undefined {
  return frame.endsWith(EMPTY_BODY)
    ? Buffer.from(`${DECLARATION}${frame.slice(0, -EMPTY_BODY.length)}<soap:Body>`)
    : undefined;
}

/** An envelope around a payload that a codec has written. The payload stays bytes unless someone asks for the tree. */
export class WrittenEnvelope extends LazyEnvelope {
  #frame: XmlElement | undefined;
  #meter: MemoryMeter | undefined;
  #pending: PendingXml | undefined;
  #payload: Written;

  constructor(
    protocol: Protocol,
    payload: Written | PendingXml,
    private readonly exchange?: Exchange,
  ) {
    super(protocol);
    this.#pending = payload instanceof PendingXml ? payload : undefined;
    this.#payload = payload instanceof PendingXml ? [] : payload;
  }

  get isPending(): boolean {
    return this.#pending !== undefined;
  }

  *complete(): Work {
    if (this.#pending) this.#payload = yield* awaited(this.#pending.readAll());
    this.#pending = undefined;
  }

  /** The bytes to send, if they are made as they leave. */
  stream(): ByteStream | undefined {
    const pending = this.#pending;
    const before = pending && this.#beforePayload();
    if (!pending || !before) return undefined;
    const { size } = pending.forecast;
    return {
      size: size === undefined ? undefined : before.length + size + AFTER_PAYLOAD.length,
      [Symbol.asyncIterator]: () => pending.between(before, AFTER_PAYLOAD),
    };
  }

  get size(): number {
    return sizeOf(this.#payload);
  }

  copyOfContent(): readonly XmlNode[] {
    return parseXml(runAtOnce(wrapped(this.#payload)), { limits: UNBOUNDED }).nodes;
  }

  override toString(): string {
    this.checkNotPending();
    const chunks = this.#withoutTree();
    return chunks ? Buffer.concat(chunks).toString('utf8', DECLARATION.length) : super.toString();
  }

  override *write(meter?: MemoryMeter): Work<Buffer> {
    if (this.#pending) yield* this.complete();
    const chunks = this.#withoutTree();
    if (!chunks) return yield* super.write(meter);
    const size = sizeOf(chunks);
    if (size <= SMALL) return concatenated(chunks, size);
    const document = yield* joinChunks(chunks);
    const written = this.#payload;
    this.#payload = [document.subarray(chunks[0]?.length, -AFTER_PAYLOAD.length)];
    recycleChunks(written);
    return document;
  }

  override release(): void {
    super.release();
    this.#meter?.release();
  }

  protected get frame(): XmlElement {
    return (this.#frame ??= parseXml(emptyEnvelope(this.protocol)));
  }

  protected *fillBody(body: XmlElement, meter?: MemoryMeter): Work {
    const options = { ...ownXml(this.exchange), scope: body.scope };
    const source = scanDocument(yield* wrapped(this.#payload), options, meter);
    this.#meter = source.meter;
    yield* rootTag(source);
    yield* new Walk(source, new TreeReader(source, body)).run();
  }

  #withoutTree(): Written | undefined {
    if (this.isWhole) return undefined;
    const before = this.#beforePayload();
    return before && [before, ...this.#payload, AFTER_PAYLOAD];
  }

  #beforePayload(): Buffer | undefined {
    return this.#frame ? beforePayload(this.#frame.toString()) : BEFORE_PAYLOAD[this.version];
  }
}
