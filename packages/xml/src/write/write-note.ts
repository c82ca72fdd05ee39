import { PhasewireError } from '@phasewire/core';
import { checkCharacters, escapeInPieces } from './escape.js';
import type { XmlNote } from '../read/events.js';

const PIECE = 16 * 1024;

const NOTES = {
  comment: { start: '<!--', end: '-->', forbidden: /--|-$/ },
  instruction: { start: '<?', end: '?>', forbidden: /\?>/ },
};

/** Writes a comment or a processing instruction. */
export function writeNote({ kind, content }: XmlNote): string {
  checkCharacters(content);
  const { start, end, forbidden } = NOTES[kind];
  if (forbidden.test(content)) throw endedEarly(kind);
  return start + content + end;
}

/** Like `writeNote`, for a note of any length. */
export function* noteInPieces({ kind, content }: XmlNote): Iterable<string> {
  const { start, end, forbidden } = NOTES[kind];
  let last = '';
  yield start;
  yield* escapeInPieces(content, PIECE, (piece) => {
    checkCharacters(piece);
    if (forbidden.test(`${last}${piece} `)) throw endedEarly(kind);
    last = piece.slice(-1);
    return piece;
  });
  if (forbidden.test(last)) throw endedEarly(kind);
  yield end;
}

function endedEarly(kind: XmlNote['kind']): PhasewireError {
  return new PhasewireError('INVALID_TREE', `An XML ${kind} cannot hold what would end it`);
}
