// Comments and processing instructions. Each is checked, and becomes text only if someone wants it.
import type { XmlNote } from '../events.js';
import { GREATER, HYPHEN, isSpace, QUESTION, tableOf } from './bytes.js';
import { passCharacters, textOf } from './characters.js';
import type { Input } from './input.js';
import type { Name } from './names.js';

const IN_COMMENT = tableOf('-');
const IN_INSTRUCTION = tableOf('?');

/** Reads the comment that the input is at. */
export function readComment(input: Input, isWanted: boolean): XmlNote | undefined {
  const start = input.position + '<!--'.length;
  input.found = 0;
  const end = endOfComment(input, start);
  const content = isWanted ? textOf(input, start, end, IN_COMMENT) : undefined;
  input.position = end + '-->'.length;
  return content === undefined ? undefined : { kind: 'comment', content };
}

/** The place of the `-->` of a comment whose content starts at `start`. */
export function endOfComment(input: Input, start: number): number {
  let end = passCharacters(input, start, IN_COMMENT);
  while (input.byteAt(end + 1) !== HYPHEN) end = passCharacters(input, end + 1, IN_COMMENT);
  if (input.byteAt(end + 2) !== GREATER) throw input.malformedAt(end + 2, 'a comment cannot hold "--"');
  return end;
}

/** Reads the instruction that the input is at, whose target has been read. */
export function readInstruction(input: Input, target: Name, isWanted: boolean): XmlNote | undefined {
  const afterTarget = input.position + '<?'.length + target.bytes.length;
  const separator = input.byteAt(afterTarget);
  if (separator !== QUESTION && !isSpace(separator)) {
    throw input.malformedAt(afterTarget, "expected a space after an instruction's target");
  }
  const misplaced = 'the XML declaration must be in lower case, and at the start';
  if (target.text === 'xml') throw input.malformedAt(afterTarget, misplaced);
  const start = input.afterSpace(afterTarget);
  input.found = 0;
  let end = passCharacters(input, start, IN_INSTRUCTION);
  while (input.byteAt(end + 1) !== GREATER) end = passCharacters(input, end + 1, IN_INSTRUCTION);
  if (target.bytes.length === 3 && target.text.toLowerCase() === 'xml') {
    throw input.malformedAt(end + 1, misplaced);
  }
  const body = isWanted ? textOf(input, start, end, IN_INSTRUCTION) : undefined;
  input.position = end + '?>'.length;
  if (body === undefined) return undefined;
  return { kind: 'instruction', content: body === '' ? target.text : `${target.text} ${body}` };
}
