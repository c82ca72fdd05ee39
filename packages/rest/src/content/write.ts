import {
  Attachment,
  type BinarySource,
  type Exchange,
  formatMediaType,
  type Message,
  parseMediaType,
  PhasewireError,
} from '@phasewire/core';
import {
  disposeAfterSending,
  disposeOfCopy,
  encodeInSlices,
  isObject,
  MemoryMeter,
  resultOf,
  shortName,
  strictDecoder,
  toBuffer,
} from '@phasewire/core/internal';
import { writeMultipart } from '@phasewire/mime';
import type { ElementDeclaration } from '@phasewire/schema';
import { Encoding } from '@phasewire/schema/internal';
import { XmlElement } from '@phasewire/xml';
import { CodecWriter, serializeInPieces } from '@phasewire/xml/internal';
import { Problem } from '../problem.js';
import { PROVIDERS } from '../providers.js';
import { fitOf } from '../selection/media-types.js';
import { FORM } from './form.js';
import { writeJson } from './json/write.js';
import { dispositionOf, MultipartBody, partName } from './multipart-body.js';
import { isJson, isXml } from './read.js';
import { entriesOf, isScalar, writeForm } from './write-form.js';

/** What a value has become: bytes, or pieces of text, which may be made as they are asked for. */
type Serialized = (
  { readonly texts: Iterable<string> } | { readonly content: BinarySource; readonly isOfParts?: true }
) & {
  readonly mediaType: string | undefined;
};

/** What a value is to be written as, as far as that is known. */
export interface Writing {
  readonly mediaType?: string | undefined;
  /** Whether the client picked `mediaType` out of a range, so that it is at fault if nothing writes that. */
  readonly isFromRange?: boolean | undefined;
  readonly element?: ElementDeclaration | undefined;
  /** Picks among a writer's media types, where `mediaType` is not known. */
  readonly choose?: ((offered: readonly string[]) => string | undefined) | undefined;
  readonly exchange: Exchange;
}

/** Makes a value a message's body, and labels it. */
export async function writeBody(message: Message, value: unknown, writing: Writing): Promise<void> {
  const content = await writeContent(value, writing);
  if (content.contentType.startsWith('multipart/')) message.attachments.pack();
  message.headers.set('Content-Type', content.contentType);
  message.body.replace(content.buffered ?? content);
}

/** Writes a value as a body or a part. What can be read only once is closed with the exchange. */
async function writeContent(value: unknown, writing: Writing): Promise<Attachment> {
  const serialized = await serialize(value, writing);
  const { mediaType } = serialized;
  const { type, parameters } = parseMediaType(mediaType);
  if ('texts' in serialized) {
    const { exchange } = writing;
    const { charset = 'utf-8', ...others } = Object.fromEntries(parameters);
    const isLabelled = parameters.has('charset') || !(isJson(type) || type === FORM);
    const bytes = await resultOf(encodeInSlices(serialized.texts, charset, counterOf(exchange)), exchange);
    return Attachment.from(bytes, {
      contentType: formatMediaType(type, { ...others, charset: isLabelled ? charset : undefined }),
    });
  }
  const { content } = serialized;
  const original =
    content instanceof Attachment
      ? await content.ready()
      : Attachment.from(content, { size: 'size' in content ? content.size : undefined });
  if ('isOfParts' in serialized) disposeOfCopy(writing.exchange, original);
  else disposeAfterSending(writing.exchange, original);
  return Attachment.from(original.buffered ?? original, {
    id: original.id,
    headers: original.headers,
    contentType: mediaType ?? original.contentType,
    size: original.size,
  });
}

/** The bytes are outside the heap. A reply has the size of its request for free, since `totalBodySize` bounds that. */
function counterOf(exchange: Exchange): (size: number) => void {
  const meter = new MemoryMeter(exchange.limits, exchange);
  let free = exchange.side === 'server' ? (exchange.request.body.buffered?.length ?? 0) : 0;
  return (size) => {
    meter.take(Math.max(0, size - free));
    free = Math.max(0, free - size);
  };
}

async function serialize(value: unknown, writing: Writing): Promise<Serialized> {
  const { mediaType, exchange, choose } = writing;
  const writers = exchange.get(PROVIDERS)?.writers ?? [];
  const writer = writers.find(
    ({ type, mediaTypes }) =>
      value instanceof type && (mediaType === undefined || fitOf(mediaTypes, mediaType) >= 0),
  );
  if (writer) {
    const chosen = mediaType ?? choose?.(writer.mediaTypes) ?? writer.mediaTypes[0];
    // The value is an instance of the writer's own class.
    const content = await writer.write(value as never, chosen, exchange);
    return { ...(typeof content === 'string' ? { texts: [content] } : { content }), mediaType: chosen };
  }
  if (value instanceof Response) {
    throw new PhasewireError(
      'INVALID_VALUE',
      "fetch's Response is not supported as a body. Return new Reply(value, { status })",
    );
  }
  if (value instanceof FormData || value instanceof MultipartBody) return writeParts(value, writing);
  if (Attachment.isSource(value)) return { content: value, mediaType };
  const chosen = mediaType ?? usualMediaType(value, writing);
  const { type } = parseMediaType(chosen);
  return { texts: textOf(value, type, writing), mediaType: chosen };
}

function usualMediaType(value: unknown, { element, choose }: Writing): string {
  if (typeof value === 'string') return 'text/plain';
  if (value instanceof URLSearchParams) return FORM;
  if (value instanceof XmlElement) return 'application/xml';
  return element
    ? (choose?.(['application/xml', 'application/json']) ?? 'application/xml')
    : 'application/json';
}

function textOf(value: unknown, type: string, { element, isFromRange }: Writing): Iterable<string> {
  if (isJson(type)) return writeJson(value);
  if (value instanceof URLSearchParams) return writeForm(value);
  if (typeof value === 'string') return [value];
  if (value instanceof XmlElement) return serializeInPieces(value);
  if (isXml(type) && element) return writeXml(element, value);
  if (isScalar(value)) return [String(value)];
  if (type === FORM && isObject(value)) return writeForm(value);
  if (isFromRange) throw new Problem(406, `The reply cannot be ${shortName(type)}`);
  const advice = isXml(type)
    ? 'Name its element with @Returns, or add one to `writers`'
    : 'Add one to `writers`';
  throw new PhasewireError('INVALID_VALUE', `Nothing writes this value as ${shortName(type)}. ${advice}`);
}

/** An empty text marks each place where the work can stop, since the first tag is known only at the end. */
function* writeXml(element: ElementDeclaration, value: unknown): Iterable<string> {
  const writer = new CodecWriter();
  const writing = new Encoding(writer).writeElement(element, value);
  while (!writing.next().done) yield '';
  const decode = strictDecoder('utf-8');
  for (const chunk of writer.chunks) yield decode(toBuffer(chunk), false);
}

async function writeParts(
  body: FormData | MultipartBody,
  { mediaType, exchange }: Writing,
): Promise<Serialized> {
  const asked = /^multipart\/([\w-]+)/.exec(mediaType ?? '')?.[1];
  const subtype = (body instanceof MultipartBody ? body.subtype : undefined) ?? asked ?? 'form-data';
  const entries: (readonly [string | undefined, unknown])[] =
    body instanceof FormData
      ? [...body]
      : Array.isArray(body.parts)
        ? body.parts.map((part) => [undefined, part] as const)
        : [...entriesOf(body.parts)];
  const parts = [];
  for (const [name, value] of entries) {
    const isPlain = isScalar(value);
    const part = await writeContent(value, { exchange, mediaType: isPlain ? 'text/plain' : undefined });
    // Servers take a part without a file name for text.
    const fileName =
      value instanceof File ? value.name : (part.fileName ?? (Attachment.isSource(value) ? name : undefined));
    // RFC 7578, 4.2: each part of a form has a name.
    const label = name ?? (subtype === 'form-data' ? (partName(part) ?? part.id) : undefined);
    if (label !== undefined) part.headers.set('Content-Disposition', dispositionOf(subtype, label, fileName));
    parts.push(part);
  }
  // The message lists its parts, for logging.
  const { attachments } = exchange.side === 'server' ? exchange.reply : exchange.request;
  for (const part of parts) attachments.replace(part);
  const parameters = asked === subtype ? Object.fromEntries(parseMediaType(mediaType).parameters) : {};
  const written = writeMultipart(parts, { subtype, parameters });
  return { content: written.body, mediaType: written.contentType, isOfParts: true };
}
