import { Attachment, type Exchange, Fault, parseMediaType, PhasewireError } from '@phasewire/core';
import { messageOf, oneLine, resultOf } from '@phasewire/core/internal';
import type { ElementDeclaration } from '@phasewire/schema';
import { readValue } from '@phasewire/schema/internal';
import { XmlElement } from '@phasewire/xml';
import { readTree, scanDocument } from '@phasewire/xml/internal';
import { Problem } from '../problem.js';
import { type BodyReader, PROVIDERS } from '../providers.js';
import { fitOf } from '../selection/media-types.js';
import { convert, simpleTypeOf } from './convert.js';
import { FORM, readForm, toObject } from './form.js';
import { readJson as parseJson } from './json/read.js';
import { charsetOf, readText } from './text.js';

/** Whether a media type is JSON. */
export const isJson = (type: string): boolean => /[/+]json$/.test(type);
/** Whether a media type is XML. */
export const isXml = (type: string): boolean => /[/+]xml$/.test(type);

/** The type that content is read as where a parameter names none. */
export function usualType(contentType: string): object {
  const { type } = parseMediaType(contentType);
  if (isJson(type)) return JSON;
  if (isXml(type)) return XmlElement;
  if (type === FORM) return Object;
  return type.startsWith('text/') ? String : Buffer;
}

/** Whether a type is given the stream, and not the bytes. */
export function readsStream(type: object, exchange: Exchange): boolean {
  return type === Attachment || readersOf(type, exchange).length > 0;
}

/** Reads a body or a part as a type. `what` names it in a problem. */
export async function readContent(
  content: Attachment,
  type: object,
  what: string,
  exchange: Exchange,
): Promise<unknown> {
  const readers = readersOf(type, exchange);
  const reader = readers.find(({ mediaTypes }) => fitOf(mediaTypes, content.contentType) >= 0);
  if (reader) return reader.read(content, exchange);
  if (readers.length > 0) {
    throw new Problem(
      415,
      `${what} must be ${readers.flatMap(({ mediaTypes = [] }) => mediaTypes).join(' or ')}`,
    );
  }
  if (type === Attachment) return content;
  if (type === Buffer || type === Uint8Array) return content.bytes();
  const read = builtInReader(type);
  try {
    return await read(content, exchange, what);
  } catch (cause) {
    const isOurs =
      cause instanceof PhasewireError &&
      (cause.status !== undefined ||
        !['INVALID_VALUE', 'MALFORMED_XML', 'INVALID_CHARACTER', 'DOCTYPE_REFUSED'].includes(cause.code));
    throw isOurs || cause instanceof Fault || exchange.isCancelled
      ? cause
      : new Problem(400, `${what} cannot be read. ${oneLine(messageOf(cause))}`, { cause });
  }
}

/** For a reader of your own: reads JSON as a body is read, in slices and within the limits. A mistake in it is a 400. */
export function readJson(content: Attachment, exchange: Exchange): Promise<unknown> {
  return readContent(content, JSON, 'The JSON', exchange);
}

/** Throws, at publish, on a type that nothing reads. */
export function checkReadable(type: object | undefined, readers: readonly BodyReader[]): void {
  if (type && ![Attachment, Buffer, Uint8Array, ...readers.map((reader) => reader.type)].includes(type)) {
    builtInReader(type);
  }
}

function readersOf(type: object, exchange: Exchange): BodyReader[] {
  return exchange.get(PROVIDERS)?.readers?.filter((reader) => reader.type === type) ?? [];
}

function builtInReader(
  type: object,
): (content: Attachment, exchange: Exchange, what: string) => Promise<unknown> {
  if (type === String) return readText;
  if (type === JSON) return readJsonContent;
  if (type === XmlElement) return readXml;
  if (type === URLSearchParams) {
    return async (content, exchange, what) => {
      const fields = await readForm(expectForm(content, what), exchange);
      return new URLSearchParams(fields.map(([name, value]): [string, string] => [name, value]));
    };
  }
  if (type === Object) {
    return async (content, exchange, what) =>
      isJson(parseMediaType(content.contentType).type)
        ? readJsonContent(content, exchange)
        : resultOf(toObject(await readForm(expectForm(content, what), exchange)), exchange);
  }
  if (simpleTypeOf(type)) {
    return async (content, exchange, what) =>
      convert(await readText(content, exchange), type, what, exchange);
  }
  if (typeof type === 'object' && 'name' in type && 'type' in type) {
    return async (content, exchange) => {
      const source = scanDocument(await content.bytes(), { exchange, charset: charsetOf(content) });
      const unknown = exchange.side === 'client' ? 'skip' : 'refuse';
      return resultOf(readValue(type as ElementDeclaration, source, { unknown }), exchange);
    };
  }
  throw new PhasewireError(
    'INVALID_OPTION',
    `Nothing reads a body or a part as ${typeof type === 'function' ? type.name : 'that type'}. Add one to \`readers\``,
  );
}

async function readJsonContent(content: Attachment, exchange: Exchange): Promise<unknown> {
  return parseJson(await content.bytes(), charsetOf(content), exchange);
}

async function readXml(content: Attachment, exchange: Exchange): Promise<XmlElement> {
  return resultOf(readTree(await content.bytes(), { exchange, charset: charsetOf(content) }), exchange);
}

/** Any text would pass for a form, so only the label can tell. */
function expectForm(content: Attachment, what: string): Attachment {
  if (parseMediaType(content.contentType).type !== FORM) throw new Problem(415, `${what} must be ${FORM}`);
  return content;
}
