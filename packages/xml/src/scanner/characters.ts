// Runs of characters: checking them, and making text of them.
import { quote } from '@phasewire/core/internal';
import { writeCodePoint } from '../bytes/utf8.js';
import {
  CARRIAGE_RETURN,
  FORBIDDEN,
  LINE_FEED,
  NORMALIZED,
  PLAIN,
  REFERENCE,
  SPACE,
  STOP,
  tableOf,
  WIDE,
} from './bytes.js';
import { type Input, SLICE } from './input.js';
import { badReference, readIrregularReference, readReference, reference } from './references.js';
import { utf8Text } from './utf8-text.js';

const LONGEST_PAIR = 40;
const TO_SEMICOLON = tableOf(';');

/** Where text is put together. Text never has more bytes than it was written with. */
const scratch = Buffer.allocUnsafeSlow(SLICE + 64);

/** Checks characters up to one that the table stops at, or to `limit`, and gives that place. It adds to `input.found`. */
export function passCharacters(
  input: Input,
  from: number,
  table: Uint8Array,
  limit = input.bytes.length,
): number {
  const { bytes } = input;
  let at = from;
  while (at < limit) {
    const kind = table[bytes[at] ?? 0] ?? PLAIN;
    if (kind === PLAIN) at++;
    else if (kind === STOP) break;
    else at = passOther(input, at, kind);
  }
  return at;
}

/** Checks one character, whatever it is, and gives the place after it. A CRLF is one. */
export function passOne(input: Input, at: number): number {
  const byte = input.byteAt(at);
  if (byte === CARRIAGE_RETURN && input.byteAt(at + 1) === LINE_FEED) return at + 2;
  const end = input.afterCharacter(at);
  passCharacters(input, at, TO_SEMICOLON, end);
  return end;
}

function passOther(input: Input, at: number, kind: number): number {
  const { bytes } = input;
  input.found |= kind;
  if (kind === NORMALIZED) return at + 1;
  if (kind === REFERENCE) {
    if (readReference(bytes, at)) return reference.end;
    input.found |= FORBIDDEN;
    if (input.onIrregular && readIrregularReference(bytes, at)) return reference.end;
    // The other half of a pair may be yet to come.
    if (input.onIrregular && !input.isLast && bytes.length - at < LONGEST_PAIR) throw input.ranOut();
    throw badReference(input, at, passCharacters(input, at + 1, TO_SEMICOLON));
  }
  // A zero byte is more likely a sign of the wrong charset.
  if (kind === FORBIDDEN && input.onIrregular && bytes[at] !== 0) return at + 1;
  // Of all that valid UTF-8 has beyond ASCII, XML lacks only U+FFFE and U+FFFF.
  if (kind === WIDE && !(bytes[at] === 0xef && bytes[at + 1] === 0xbf && (bytes[at + 2] ?? 0) >= 0xbe)) {
    return at + 1;
  }
  throw input.malformedAt(
    at,
    `XML cannot carry the character ${codeOf(bytes.toString('utf8', at, at + 3).charCodeAt(0))}`,
  );
}

function codeOf(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

/** The text of a run that `passCharacters` has just checked with the same table, after `input.found` was cleared. */
export function textOf(input: Input, start: number, end: number, table: Uint8Array): string {
  if (input.found === 0) return input.ascii(start, end);
  // One character beyond Latin-1 makes each of a string take two bytes.
  input.meter.take((input.found & (WIDE | REFERENCE) ? 2 : 1) * (end - start));
  return input.found === WIDE ? utf8Text(input.bytes, start, end) : rewritten(input, start, end, table);
}

/** Replaces references, and normalizes line ends (XML 1.0, 2.11) or the white space of a value (3.3.3). */
function rewritten({ bytes, onIrregular }: Input, start: number, end: number, table: Uint8Array): string {
  const text = end - start <= scratch.length ? scratch : Buffer.allocUnsafe(end - start);
  const space = table[LINE_FEED] === NORMALIZED ? SPACE : LINE_FEED;
  let length = 0;
  for (let at = start; at < end;) {
    const byte = bytes[at] ?? 0;
    const kind = table[byte];
    if (kind === REFERENCE) {
      if (!readReference(bytes, at) && readIrregularReference(bytes, at)) {
        onIrregular?.(`XML cannot carry ${quote(bytes.toString('latin1', at, reference.end))}`);
      }
      length = writeCodePoint(text, length, reference.code);
      at = reference.end;
    } else if (kind === NORMALIZED) {
      text[length++] = space;
      at += byte === CARRIAGE_RETURN && bytes[at + 1] === LINE_FEED ? 2 : 1;
    } else {
      if (kind === FORBIDDEN) onIrregular?.(`XML cannot carry the character ${codeOf(byte)}`);
      text[length++] = byte;
      at++;
    }
  }
  return utf8Text(text, 0, length);
}
