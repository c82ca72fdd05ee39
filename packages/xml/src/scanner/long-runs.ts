// Values, comments and instructions of any length. Their token is read again after each pause, and goes on where it was.
import { LongText } from '../read/long-text.js';
import { CARRIAGE_RETURN, continuesCharacter, LINE_FEED, STOP } from './bytes.js';
import { passCharacters, textOf } from './characters.js';
import { type Input, INTERRUPTED, SLICE } from './input.js';

/** A run of up to this many bytes is read in one go. */
export const SHORT_RUN = 1024;

/** The bytes of long runs between two pauses. They are many, since each pause makes the rest of the token be read again. */
const BETWEEN_PAUSES = 16 * SLICE;

/** What the characters of some kind of run are, and where it ends. */
export interface RunKind {
  readonly table: Uint8Array;
  /** Whether the run ends at a byte that the table stops at. */
  readonly endsAt: (input: Input, at: number) => boolean;
}

/** Reads a run. It gives the place of its end, and its text if that is wanted. */
export function readRun(
  input: Input,
  start: number,
  kind: RunKind,
  isWanted: boolean,
): { end: number; text: string } {
  const offset = start - input.position;
  let run = input.progress?.runs.get(offset);
  if (!run) {
    const end = endOfPiece(input, start, kind, SHORT_RUN);
    if (isEnd(input, end, kind)) return { end, text: isWanted ? textOf(input, start, end, kind.table) : '' };
  }
  const progress = (input.progress ??= { runs: new Map(), sincePause: 0 });
  progress.runs.set(offset, (run ??= { length: 0, pieces: new LongText(input.meter), text: undefined }));
  while (run.text === undefined) {
    if (progress.sincePause >= BETWEEN_PAUSES) {
      progress.sincePause = 0;
      throw INTERRUPTED;
    }
    const from = start + run.length;
    const end = endOfPiece(input, from, kind, SLICE);
    const isLast = isEnd(input, end, kind);
    if (isWanted) run.pieces.add(textOf(input, from, end, kind.table));
    run.length = end - start;
    progress.sincePause += end - from;
    if (isLast) run.text = run.pieces.take();
  }
  return { end: start + run.length, text: run.text };
}

function isEnd(input: Input, at: number, { table, endsAt }: RunKind): boolean {
  return table[input.byteAt(at)] === STOP && endsAt(input, at);
}

/** Finds the end of a run, or a place between two characters about `length` bytes on. */
function endOfPiece(input: Input, from: number, { table, endsAt }: RunKind, length: number): number {
  const limit = Math.min(from + length, input.bytes.length);
  input.found = 0;
  let at = passCharacters(input, from, table, limit);
  while (at < limit) {
    if (endsAt(input, at)) return at;
    at = passCharacters(input, at + 1, table, limit);
  }
  while (continuesCharacter(input.byteAt(at))) at++;
  return input.bytes[at - 1] === CARRIAGE_RETURN && input.bytes[at] === LINE_FEED ? at + 1 : at;
}
