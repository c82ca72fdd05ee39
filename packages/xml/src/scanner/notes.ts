// Comments and processing instructions. Each is checked, and becomes text only if someone wants it.
import type { XmlNote } from '../read/events.js';
import { GREATER, HYPHEN, isSpace, QUESTION, tableOf } from './bytes.js';
import { passCharacters } from './characters.js';
import type { Input } from './input.js';
import { readRun, type RunKind } from './long-runs.js';
import type { Name } from './names.js';

const COMMENT: RunKind = { table: tableOf('-'), endsAt: endsComment };
const INSTRUCTION: RunKind = { table: tableOf('?'), endsAt: (input, at) => input.byteAt(at + 1) === GREATER };

/** Reads the comment that the input is at. */
export function readComment(input: Input, isWanted: boolean): XmlNote | undefined {
  const { end, text } = readRun(input, input.position + '<!--'.length, COMMENT, isWanted);
  input.position = end + '-->'.length;
  return isWanted ? { kind: 'comment', content: text } : undefined;
}

/** The place of the `-->` of a comment whose content starts at `start`. */
export function endOfComment(input: Input, start: number): number {
  let end = passCharacters(input, start, COMMENT.table);
  while (!endsComment(input, end)) end = passCharacters(input, end + 1, COMMENT.table);
  return end;
}

function endsComment(input: Input, hyphen: number): boolean {
  if (input.byteAt(hyphen + 1) !== HYPHEN) return false;
  if (input.byteAt(hyphen + 2) !== GREATER) throw input.malformedAt(hyphen + 2, 'a comment cannot hold "--"');
  return true;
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
  const { end, text } = readRun(input, input.afterSpace(afterTarget), INSTRUCTION, isWanted);
  if (target.bytes.length === 3 && target.text.toLowerCase() === 'xml') {
    throw input.malformedAt(end + 1, misplaced);
  }
  input.position = end + '?>'.length;
  if (!isWanted) return undefined;
  return { kind: 'instruction', content: text === '' ? target.text : `${target.text} ${text}` };
}
