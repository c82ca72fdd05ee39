import { checkCharacters, piecesOf, REFERENCES } from './escape.js';
import { LARGEST_CHUNK, newChunk } from './spare-chunks.js';
import { writeCodePoint } from '../bytes/utf8.js';
import { SPARE, viewOf, type Words, writeWords } from '../bytes/words.js';

const FIRST_CHUNK = 2048;
/** Up to this length, a loop is quicker than a call into the runtime. */
const SHORT = 64;
/** Text is escaped this many characters at a time, each of which may take six bytes. */
const PIECE = 2048;
const NOTHING = Buffer.alloc(0);
const NO_WORDS = viewOf(NOTHING);

/** What to write for each ASCII character that does not stand for itself in some place. */
export interface Escapes {
  /** Undefined where it stands for itself, and empty where XML cannot carry it. */
  readonly bytes: readonly (Uint8Array | undefined)[];
  /** Finds a character that may need more than copying. */
  readonly needsALook: RegExp;
}

/** The escapes of some special characters. */
export function escapesOf(special: string): Escapes {
  const bytes = Array.from({ length: 0x80 }, (_, code) => {
    const character = String.fromCharCode(code);
    if (special.includes(character)) return new TextEncoder().encode(REFERENCES[character]);
    return code < 0x20 && !'\t\n\r'.includes(character) ? new Uint8Array() : undefined;
  });
  const listed = bytes
    .map((escape, code) => (escape ? `\\x${code.toString(16).padStart(2, '0')}` : ''))
    .join('');
  return { bytes, needsALook: new RegExp(`[${listed}\\ud800-\\uffff]`) };
}

/** Collects UTF-8 from small pieces. A long string would have to be joined, measured and encoded, each in a pass. */
export class Utf8Builder {
  /** The bytes that escaping has added. */
  growth = 0;
  #full: Buffer[] = [];
  #fullSize = 0;
  #chunk: Buffer = NOTHING;
  #view = NO_WORDS;
  #length = 0;
  #leastChunk = FIRST_CHUNK;

  /** The bytes that have ever been added. */
  get size(): number {
    return this.#fullSize + this.#length;
  }

  addByte(byte: number): void {
    this.#chunkFor(1)[this.#length++] = byte;
  }

  addWords(words: Words): void {
    this.#chunkFor(words.length + SPARE);
    this.#length = writeWords(this.#view, this.#length, words);
  }

  /** Adds text as it is. */
  addText(text: string): void {
    const chunk = this.#chunkFor(text.length > SHORT ? Buffer.byteLength(text) : text.length * 3);
    this.#length += chunk.write(text, this.#length);
  }

  /** Adds markup, and then text with escapes. It adds nothing if it throws on a character that XML cannot carry. */
  addEscaped(before: Words | undefined, text: string, escapes: Escapes): void {
    if (text.length > SHORT) {
      this.#addLong(before, text, escapes);
      return;
    }
    this.#chunkFor((before?.length ?? 0) + SPARE + 6 * text.length);
    const start = this.#length;
    if (before) this.#length = writeWords(this.#view, start, before);
    if (this.#escape(text, escapes.bytes)) return;
    this.#length = start;
    checkCharacters(text);
  }

  /** Gives the bytes, and starts anew. */
  take(): Buffer[] {
    this.#closeChunk();
    const chunks = this.#full;
    this.#full = [];
    return chunks;
  }

  /** Like `take`, where much more will follow. It goes on in the room that is left. */
  takeSoFar(): Buffer[] {
    const room = this.#chunk.subarray(this.#length);
    const chunks = this.take();
    this.#chunk = room;
    this.#view = viewOf(room);
    this.#leastChunk = LARGEST_CHUNK;
    return chunks;
  }

  #addLong(before: Words | undefined, text: string, { bytes, needsALook }: Escapes): void {
    const isPlain = !needsALook.test(text);
    if (!isPlain) checkCharacters(text);
    if (before) this.addWords(before);
    if (isPlain) {
      this.addText(text);
      return;
    }
    for (const piece of piecesOf(text, PIECE)) {
      this.#chunkFor(6 * piece.length);
      this.#escape(piece, bytes);
    }
  }

  /** Says whether XML can carry the text. The chunk must have room. */
  #escape(text: string, escapes: Escapes['bytes']): boolean {
    const chunk = this.#chunk;
    let at = this.#length;
    for (let index = 0; index < text.length; index++) {
      let code = text.charCodeAt(index);
      if (code < 0x80) {
        const escape = escapes[code];
        if (escape === undefined) chunk[at++] = code;
        else if (escape.length === 0) return false;
        else at = this.#writeEscape(escape, at);
        continue;
      }
      if (code >= 0xd800) code = text.codePointAt(index) ?? 0;
      if (code > 0xffff) index++;
      else if ((code >= 0xd800 && code <= 0xdfff) || code >= 0xfffe) return false;
      at = writeCodePoint(chunk, at, code);
    }
    this.#length = at;
    return true;
  }

  #writeEscape(escape: Uint8Array, at: number): number {
    const chunk = this.#chunk;
    for (let index = 0; index < escape.length; index++) chunk[at + index] = escape[index] ?? 0;
    this.growth += escape.length - 1;
    return at + escape.length;
  }

  #chunkFor(size: number): Buffer {
    return this.#length + size <= this.#chunk.length ? this.#chunk : this.#nextChunk(size);
  }

  #nextChunk(size: number): Buffer {
    const next = Math.min(Math.max(this.#chunk.length * 2, this.#leastChunk), LARGEST_CHUNK);
    this.#closeChunk();
    this.#chunk = newChunk(Math.max(next, size));
    this.#view = viewOf(this.#chunk);
    return this.#chunk;
  }

  #closeChunk(): void {
    if (this.#length > 0) this.#full.push(this.#chunk.subarray(0, this.#length));
    this.#fullSize += this.#length;
    this.#chunk = NOTHING;
    this.#length = 0;
  }
}
