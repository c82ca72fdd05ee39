import type { MemoryMeter } from '@phasewire/core/internal';

/** Joining takes an object for each piece, so this many are made one flat string. */
const MOST_PIECES = 512;

/** Text that comes in any number of pieces. */
export class LongText {
  #text = '';
  #pieces: string[] | undefined;

  constructor(private readonly meter: MemoryMeter) {}

  add(piece: string): void {
    if (this.#text === '' && !this.#pieces) {
      this.#text = piece;
      return;
    }
    // Whoever reads it makes one copy of the whole, perhaps of two bytes a character.
    this.meter.take(2 * piece.length);
    if ((this.#pieces ??= []).push(piece) >= MOST_PIECES) this.#join();
  }

  /** Gives the text, and starts anew. */
  take(): string {
    if (this.#pieces) this.#join();
    const text = this.#text;
    this.#text = '';
    return text;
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
