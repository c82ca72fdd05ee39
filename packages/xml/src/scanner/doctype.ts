// A DOCTYPE is only passed over. Its declarations are not checked, and define nothing.
import {
  CLOSE_BRACKET,
  EXCLAMATION,
  GREATER,
  HYPHEN,
  LESS,
  OPEN_BRACKET,
  QUESTION,
  QUOTE,
  tableOf,
} from './bytes.js';
import { passCharacters, passOne } from './characters.js';
import type { Input } from './input.js';
import { endOfComment } from './notes.js';

const IN_DOCTYPE = tableOf(`"'[>`);
const IN_SUBSET = tableOf(`"'<]`);
const TO_QUOTE = tableOf('"');
const TO_APOSTROPHE = tableOf("'");
const TO_QUESTION = tableOf('?');
const TO_GREATER = tableOf('>');

/** Passes over the DOCTYPE that the input is at. */
export function skipDoctype(input: Input): void {
  let at = passCharacters(input, input.position + '<!DOCTYPE'.length, IN_DOCTYPE);
  for (let byte; (byte = input.byteAt(at)) !== GREATER;) {
    at = passCharacters(
      input,
      byte === OPEN_BRACKET ? afterSubset(input, at) : afterLiteral(input, at),
      IN_DOCTYPE,
    );
  }
  input.position = at + 1;
}

function afterSubset(input: Input, start: number): number {
  let at = passCharacters(input, start + 1, IN_SUBSET);
  for (let byte; (byte = input.byteAt(at)) !== CLOSE_BRACKET;) {
    at = passCharacters(input, byte === LESS ? afterOpening(input, at) : afterLiteral(input, at), IN_SUBSET);
  }
  return at + 1;
}

function afterLiteral(input: Input, start: number): number {
  return after(input, start + 1, input.byteAt(start) === QUOTE ? TO_QUOTE : TO_APOSTROPHE);
}

/** A comment or an instruction is passed over whole, since a quote in it opens no literal. */
function afterOpening(input: Input, start: number): number {
  if (input.byteAt(start + 1) === QUESTION) {
    return after(input, after(input, start + 2, TO_QUESTION), TO_GREATER);
  }
  if (input.byteAt(start + 1) !== EXCLAMATION) return passOne(input, start + 1);
  if (input.byteAt(start + 2) !== HYPHEN) return passOne(input, start + 2);
  if (input.byteAt(start + 3) !== HYPHEN) return passOne(input, start + 3);
  return endOfComment(input, start + '<!--'.length) + '-->'.length;
}

/** The place after the next byte that a table stops at. */
function after(input: Input, from: number, table: Uint8Array): number {
  return passOne(input, passCharacters(input, from, table));
}
