import type { Attachment, Exchange } from '@phasewire/core';
import {
  type ChunkDecoder,
  limitExceeded,
  MemoryMeter,
  resultOf,
  SHORT_TEXT,
  strictDecoder,
  type Work,
} from '@phasewire/core/internal';
import {
  decodeField,
  needsDecoding,
  notPercentEncoded,
  type Pairs,
  pairsOf,
  unescaped,
} from '../selection/request-values.js';
import { charsetOf, joined, PIECE } from './text.js';

/** The media type of a URL-encoded form. */
export const FORM = 'application/x-www-form-urlencoded';

/** The memory that a field takes beside its characters: a view, a pair, two strings and a key. */
const FIELD_SIZE = 300;
const UTF8_MARK = '\u00ef\u00bb\u00bf';

/** The fields of a URL-encoded form. */
export async function readForm(content: Attachment, exchange: Exchange): Promise<Pairs> {
  const { limits } = exchange;
  const marked = await content.bytes();
  const bytes =
    marked.toString('latin1', 0, UTF8_MARK.length) === UTF8_MARK ? marked.subarray(UTF8_MARK.length) : marked;
  const charset = charsetOf(content);
  if (bytes.length > PIECE) {
    return resultOf(
      parseLargeForm(bytes, charset, limits.parts, new MemoryMeter(limits, exchange)),
      exchange,
    );
  }
  const fields = bytes.toString('latin1').split('&');
  checkCount(fields.length, limits.parts);
  return pairsOf(fields, (piece) => decodeField(piece, charset));
}

function checkCount(count: number, most: number): void {
  if (count > most) throw limitExceeded('The number of fields', 'parts', most);
}

function* parseLargeForm(
  bytes: Buffer,
  charset: string | undefined,
  most: number,
  meter: MemoryMeter,
): Work<Pairs> {
  const pairs: [string, string][] = [];
  for (const field of yield* fieldsOf(bytes, most, meter)) {
    const found = field.indexOf('=');
    const equals = found < 0 ? field.length : found;
    const name = yield* joined(decodedField(field.subarray(0, equals), charset), meter);
    pairs.push([name, yield* joined(decodedField(field.subarray(equals + 1), charset), meter)]);
  }
  return pairs;
}

function* fieldsOf(bytes: Buffer, most: number, meter: MemoryMeter): Work<Buffer[]> {
  const fields = [];
  for (let start = 0, count = 1; start <= bytes.length; count++) {
    checkCount(count, most);
    const found = bytes.indexOf('&', start);
    const end = found < 0 ? bytes.length : found;
    if (end > start) {
      meter.take(FIELD_SIZE);
      fields.push(bytes.subarray(start, end));
    }
    start = end + 1;
    yield;
  }
  return fields;
}

/** Like `decodeField`, a piece at a time. */
function* decodedField(bytes: Buffer, charset = 'UTF-8'): Iterable<string> {
  if (bytes.length <= SHORT_TEXT) {
    yield decodeField(bytes.toString('latin1'), charset);
    return;
  }
  let decode: ChunkDecoder | undefined;
  try {
    for (let start = 0, end; start < bytes.length; start = end) {
      end = beforeEscape(bytes, start + PIECE);
      const piece = bytes.toString('latin1', start, end);
      if (!decode && needsDecoding(piece)) {
        decode = strictDecoder(charset);
        // The space keeps a value's first bytes from being taken for a byte-order mark.
        decode(Buffer.from(' '), false);
      }
      const plain = unescaped(piece, ' ');
      yield decode ? decode(plain, end >= bytes.length) : plain.toString('latin1');
    }
  } catch (cause) {
    throw notPercentEncoded(bytes.toString('latin1', 0, 100).replaceAll('+', ' '), charset, cause);
  }
}

/** Moves a cut out of the escape that it would run through. */
function beforeEscape(bytes: Buffer, cut: number): number {
  const percent = bytes.subarray(cut - 2, cut).indexOf('%');
  return percent < 0 ? cut : cut - 2 + percent;
}

/** The fields as an object, in which a repeated field is an array. */
export function* toObject(fields: Pairs): Work<Record<string, string | string[]>> {
  // Without a prototype, no name is special.
  const values = Object.create(null) as Record<string, string | string[]>;
  let length = 0;
  for (const [name, value] of fields) {
    const earlier = values[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else values[name] = earlier === undefined ? value : [earlier, value];
    // Long names of one length share a hash, so that each is compared with all the others.
    if ((length += name.length + 1) > SHORT_TEXT) yield;
  }
  return Object.setPrototypeOf(values, Object.prototype) as typeof values;
}
