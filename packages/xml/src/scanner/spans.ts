import { FORBIDDEN } from './bytes.js';
import { textOf } from './characters.js';
import type { Input } from './input.js';

/** The most attributes, and the most children, that a short cut expects of one element. */
export const MOST_EXPECTED = 64;

/** Where some texts stand that have been checked. Making a text is counted and reported, so it waits until it is sure to be wanted. */
export class Spans {
  readonly #starts = new Int32Array(MOST_EXPECTED);
  readonly #ends = new Int32Array(MOST_EXPECTED);
  readonly #kinds = new Uint8Array(MOST_EXPECTED);

  constructor(private readonly table: Uint8Array) {}

  /** Notes that there is no such text. */
  clear(index: number): void {
    this.#starts[index] = 0;
  }

  /** Notes the run that `passCharacters` has just checked. It is turned down if it has a character to report. */
  note(index: number, { found }: Input, start: number, end: number): boolean {
    this.#starts[index] = start;
    this.#ends[index] = end;
    this.#kinds[index] = found;
    return (found & FORBIDDEN) === 0;
  }

  textAt(index: number, input: Input): string | undefined {
    const start = this.#starts[index] ?? 0;
    if (start === 0) return undefined;
    input.found = this.#kinds[index] ?? 0;
    return textOf(input, start, this.#ends[index] ?? 0, this.table);
  }
}
