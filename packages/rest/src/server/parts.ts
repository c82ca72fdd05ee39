import { Attachment, formatMediaType, Key, type Message, parseMediaType } from '@phasewire/core';
import { limitExceeded, MemoryMeter, pauseIfDue, shortName } from '@phasewire/core/internal';
import type { MultipartReader } from '@phasewire/mime';
import { validateContent } from '../content/convert.js';
import { openParts, partsOf } from '../content/inbound.js';
import { partName } from '../content/multipart-body.js';
import { readContent, readsStream, usualType } from '../content/read.js';
import { readText } from '../content/text.js';
import { Problem } from '../problem.js';
import type { PartOptions } from '../route.js';
import { fitOf } from '../selection/media-types.js';

type PartSpec = { name?: string | undefined } & PartOptions;

/** A part, and what its disposition says, which takes a while to parse. */
interface NamedPart {
  readonly part: Attachment;
  readonly name: string | undefined;
  readonly fileName: string | undefined;
}

/** On an exchange whose request is multipart. */
export const PARTS = new Key<MultipartReader>('multipart reader');
/** The bytes of the parts that have been read into memory. */
const HELD = new Key<number>('bytes of parts in memory');

/** Reads to the end, so that each part has a size and the form is known to be whole, unless a part asks to stream. */
export async function collectParts(message: Message, specs: readonly PartSpec[]): Promise<NamedPart[]> {
  if (!parseMediaType(message.headers.get('content-type')).type.startsWith('multipart/')) {
    throw new Problem(415, 'The body must be multipart');
  }
  const reader = await openParts(message);
  message.exchange.set(PARTS, reader);
  const awaited = new Set(specs.map(({ name }) => name));
  const parts = [];
  let charset: string | undefined;
  for await (const part of partsOf(reader)) {
    const [name, fileName] = [partName(part), part.fileName];
    // RFC 7578, 4.6.
    if (name === '_charset_') charset = shortName((await readText(part, message.exchange)).trim());
    const takers = specs.filter((spec) => spec.name === undefined || spec.name === name);
    if (takers.length > 0) parts.push({ part, name, fileName });
    else await part.dispose();
    awaited.delete(name);
    // Only its size tells whether a file without a name is a file at all.
    if (awaited.size === 0 && fileName !== '' && takers.some(({ streaming }) => streaming)) break;
  }
  // RFC 7578, 4.4: a part without a type is text.
  for (const { part } of parts) {
    if (!part.headers.has('content-type')) part.assumeType(formatMediaType('text/plain', { charset }));
  }
  return parts;
}

/** The value of one parameter, from the parts that `collectParts` gave. */
export async function readPart(
  message: Message,
  spec: PartSpec,
  parts: readonly NamedPart[],
): Promise<unknown> {
  const { name, schema, mediaType, many = name === undefined, required = !many } = spec;
  const what = name === undefined ? 'A part' : `The part "${name}"`;
  const found = parts.filter((part) => name === undefined || (part.name === name && !isEmptyFileInput(part)));
  if (found.length === 0 && required) throw new Problem(400, `${what} is missing`);
  if (found.length > 1 && !many) throw new Problem(400, `${what} appears more than once`);
  const values = [];
  for (const { part, fileName } of found) {
    if (mediaType !== undefined && fitOf([mediaType], part.contentType) < 0) {
      throw new Problem(415, `${what} must be ${mediaType}, not ${shortName(part.contentType)}`);
    }
    const type = spec.type ?? (isFile(part, fileName, spec) ? Attachment : usualType(part.contentType));
    if (!readsStream(type, message.exchange)) countAsHeld(message, part);
    values.push(await readContent(part, type, what, message.exchange));
    if (found.length > 1) await pauseIfDue();
  }
  if (many) return validateContent(values, schema, what, message.exchange);
  return values.length === 0 ? undefined : validateContent(values[0], schema, what, message.exchange);
}

/** Whether a part stays out of memory where its parameter names no type. */
function isFile(part: Attachment, fileName: string | undefined, { name, streaming }: PartSpec): boolean {
  const isAsked = name === undefined || streaming === true;
  return isAsked || fileName !== undefined || usualType(part.contentType) === Buffer;
}

/** Many parts that each fit in memory must not add up to more than one body may. */
function countAsHeld(message: Message, part: Attachment): void {
  const { bodySize } = message.exchange.limits;
  const held = (message.get(HELD) ?? 0) + (part.size ?? 0);
  if (held > bodySize) throw limitExceeded('The size of the parts in memory', 'bodySize', bodySize);
  new MemoryMeter(message.exchange.limits, message.exchange).take(part.size ?? 0);
  message.set(HELD, held);
}

/** What a browser sends for a file input in which nothing was chosen. */
function isEmptyFileInput({ part, fileName }: NamedPart): boolean {
  return fileName === '' && part.size === 0;
}
