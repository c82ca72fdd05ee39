import type { MemoryMeter } from '@phasewire/core/internal';

/** Joining takes an object for each piece, so this many are made one flat string. */
const MOST_PIECES = 512;

const WIDE = /[\u0100-\uffff]/;

/** The bytes that V8 takes for each character of a text. */
export function widthOf(text: string): 1 | 2 {
  return WIDE.test(text) ? 2 : 1;
}

/** Text that comes in any number of pieces. */
export class LongText {
  #text = '';
  #pieces: string[] | undefined;
  #length = 0;
  #isWide = false;

  constructor(private readonly meter: MemoryMeter) {}

  add(piece: string): void {
    if (this.#text === '' && !this.#pieces) {
      this.#text = piece;
      return;
    }
    if (this.#length === 0) this.#count(this.#text);
    this.#count(piece);
    if ((this.#pieces ??= []).push(piece) >= MOST_PIECES) this.#join();
  }

  /** Gives the text, and starts anew. */
  take(): string {
    if (this.#pieces) this.#join();
    const text = this.#text;
    this.#text = '';
    this.#length = 0;
    this.#isWide = false;
    return text;
  }

  /** Whoever reads the text makes one copy of the whole, in which one wide character makes each take two bytes. */
  #count(piece: string): void {
    if (!this.#isWide && widthOf(piece) === 2) {
      this.#isWide = true;
      this.meter.take(this.#length);
    }
    this.meter.take((this.#isWide ? 2 : 1) * piece.length);
    this.#length += piece.length;
  }

  #join(): void {
    const pieces = this.#pieces ?? [];
    const isShort = pieces.every(({ length }) => length < 1024);
    this.#text = isShort
      ? this.#text + pieces.join('')
      : pieces.reduce((text, piece) => text + piece, this.#text);
    this.#pieces = undefined;
  }
}
