import { quote } from '@phasewire/core/internal';
import { AMPERSAND, bytesOf, HASH, SEMICOLON, startsWith } from './bytes.js';
import type { Input } from './input.js';

/** The only entities there are: no DOCTYPE defines another. */
const ENTITIES = Object.entries({ 'amp;': '&', 'lt;': '<', 'gt;': '>', 'quot;': '"', 'apos;': "'" }).map(
  ([name, character]) => ({ name: bytesOf(name), code: character.charCodeAt(0) }),
);

const LOWER_X = 0x78;
const BEYOND_UNICODE = 0x110000;

/** A reference that has been read. There is one object, which each reading fills anew. */
export const reference = { code: 0, end: 0 };

/** Reads the reference whose `&` is at `start` into `reference`, and says whether it is one that XML has. */
export function readReference(bytes: Buffer, start: number): boolean {
  if (bytes[start + 1] === HASH) return readNumber(bytes, start + 2) && isCharacter(reference.code);
  for (let index = 0, entity; index < ENTITIES.length && (entity = ENTITIES[index]); index++) {
    if (!startsWith(bytes, start + 1, entity.name)) continue;
    reference.code = entity.code;
    reference.end = start + 1 + entity.name.length;
    return true;
  }
  return false;
}

/**
 * Like `readReference`, for one that XML forbids and partners write: .NET's to a control character, and Java's to
 * each half of a surrogate pair.
 */
export function readIrregularReference(bytes: Buffer, start: number): boolean {
  if (bytes[start + 1] !== HASH || !readNumber(bytes, start + 2)) return false;
  const { code: first, end } = reference;
  if (first < 0x20) return true;
  if (first >> 10 !== 0xd800 >> 10 || bytes[end] !== AMPERSAND || bytes[end + 1] !== HASH) return false;
  if (!readNumber(bytes, end + 2) || reference.code >> 10 !== 0xdc00 >> 10) return false;
  reference.code = 0x10000 + ((first & 0x3ff) << 10) + (reference.code & 0x3ff);
  return true;
}

/** The error for a reference that `readReference` has turned down, and whose `;` is at `end`. */
export function badReference(input: Input, start: number, end: number): Error {
  const written = quote(input.bytes.toString('utf8', start, Math.min(end + 1, start + 200)));
  return input.malformedAt(
    end,
    input.bytes[start + 1] === HASH
      ? `${written} is not a character that XML can carry`
      : `${written} is not one of XML's five entities. A plain ampersand is written &amp;`,
  );
}

function readNumber(bytes: Buffer, start: number): boolean {
  const base = bytes[start] === LOWER_X ? 16 : 10;
  const first = base === 16 ? start + 1 : start;
  let code = 0;
  let at = first;
  for (let digit; (digit = digitOf(bytes[at] ?? 0)) < base; at++) {
    code = Math.min(code * base + digit, BEYOND_UNICODE);
  }
  reference.code = code;
  reference.end = at + 1;
  return at > first && bytes[at] === SEMICOLON;
}

/** The value of a hexadecimal digit, and 16 for any other byte. */
function digitOf(byte: number): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const lowerCase = byte | 0x20;
  return lowerCase >= 0x61 && lowerCase <= 0x66 ? lowerCase - 0x61 + 10 : 16;
}

/** XML 1.0, production 2. */
function isCharacter(code: number): boolean {
  if (code < 0x20) return code === 0x09 || code === 0x0a || code === 0x0d;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code < BEYOND_UNICODE);
}
