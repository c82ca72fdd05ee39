import { APOSTROPHE, EQUALS, GREATER, isSpace, QUESTION, QUOTE, tableOf } from './bytes.js';
import { passCharacters, passOne } from './characters.js';
import type { Input } from './input.js';

const IN_NAME = tableOf('=? \t\n\r');
const IN_QUOTES = tableOf('"?');
const IN_APOSTROPHES = tableOf("'?");

/** What a declaration may have, in order (XML 1.0, production 23). Any version is read as 1.0. */
const PARTS = [
  { name: 'version', form: /^1\.[0-9]+$/ },
  { name: 'encoding', form: /^[A-Za-z][\w.-]*$/ },
  { name: 'standalone', form: /^(yes|no)$/ },
];

/** Checks the XML declaration that the input is at, and passes over it. */
export function readDeclaration(input: Input): void {
  let at = input.position + '<?xml'.length;
  let passed = 0;
  while (input.byteAt(input.afterSpace(at)) !== QUESTION) {
    if (!isSpace(input.byteAt(at))) throw input.malformedAt(at, 'expected a space in the XML declaration');
    const start = input.afterSpace(at);
    const end = passCharacters(input, passOne(input, start), IN_NAME);
    const name = input.ascii(start, end);
    const position = PARTS.findIndex((part) => part.name === name);
    const part = position >= passed && (passed > 0 || position === 0) ? PARTS[position] : undefined;
    if (!part || input.byteAt(end) === QUESTION) {
      throw input.malformedAt(
        end,
        'the XML declaration has a version, and then perhaps an encoding and standalone',
      );
    }
    at = readValue(input, end, part);
    passed = position + 1;
  }
  const last = input.afterSpace(at) + 1;
  if (input.byteAt(last) !== GREATER) throw input.malformedAt(last, 'the XML declaration ends in "?>"');
  if (passed === 0) throw input.malformedAt(last, 'the XML declaration has no version');
  input.position = last + 1;
}

/** Gives the place after the value. */
function readValue(input: Input, afterName: number, { name, form }: (typeof PARTS)[number]): number {
  const bad = (at: number): Error => input.malformedAt(at, `the ${name} of the XML declaration is not valid`);
  const equals = input.afterSpace(afterName);
  if (input.byteAt(equals) !== EQUALS) throw bad(equals);
  const opening = input.afterSpace(equals + 1);
  const mark = input.byteAt(opening);
  if (mark !== QUOTE && mark !== APOSTROPHE) throw bad(opening);
  const closing = passCharacters(input, opening + 1, mark === QUOTE ? IN_QUOTES : IN_APOSTROPHES);
  if (input.byteAt(closing) !== mark || !form.test(input.ascii(opening + 1, closing))) throw bad(closing);
  return closing + 1;
}
