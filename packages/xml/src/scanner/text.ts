// Text and CDATA. Each is read a piece at a time, so that no length of it takes long.
import {
  CARRIAGE_RETURN,
  CLOSE_BRACKET,
  continuesCharacter,
  GREATER,
  LESS,
  LINE_FEED,
  tableOf,
} from './bytes.js';
import { passCharacters, textOf } from './characters.js';
import { type Input, SLICE } from './input.js';

/** What each byte is in an element's text. */
export const IN_TEXT = tableOf('<]', { references: true });
const IN_CDATA = tableOf(']');

/** Reads the next piece of text. It is the last if the input is then at a `<`. */
export function readText(input: Input): string {
  const end = endOfPiece(input, IN_TEXT);
  if (endsCdata(input, end)) {
    throw input.malformedAt(end + 2, 'text cannot hold "]]>". Its ">" is written &gt;');
  }
  return take(input, end, IN_TEXT);
}

/** Reads the next piece of a CDATA section. It is the last if the input is then at its `]]>`. */
export function readCdata(input: Input): string {
  const end = endOfPiece(input, IN_CDATA);
  // So that the caller can ask the same without running out of bytes.
  endsCdata(input, end);
  return take(input, end, IN_CDATA);
}

/** Whether `]]>` stands at a place. */
export function endsCdata(input: Input, at: number): boolean {
  return (
    input.byteAt(at) === CLOSE_BRACKET &&
    input.byteAt(at + 1) === CLOSE_BRACKET &&
    input.byteAt(at + 2) === GREATER
  );
}

/** Finds a `<`, a `]]>`, or a place between two characters about a slice on. */
function endOfPiece(input: Input, table: Uint8Array): number {
  const limit = Math.min(input.position + SLICE, input.bytes.length);
  input.found = 0;
  let at = passCharacters(input, input.position, table, limit);
  while (at < limit) {
    if (input.bytes[at] === LESS || endsCdata(input, at)) return at;
    at = passCharacters(input, at + 1, table, limit);
  }
  while (continuesCharacter(input.byteAt(at))) at++;
  return input.bytes[at - 1] === CARRIAGE_RETURN && input.bytes[at] === LINE_FEED ? at + 1 : at;
}

function take(input: Input, end: number, table: Uint8Array): string {
  const text = textOf(input, input.position, end, table);
  input.position = end;
  return text;
}
