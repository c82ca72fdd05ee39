/** No way of matching is inside the run any longer. */
export const OVER = 0;
/** Some are inside, and none has enough characters yet. */
const TOO_SHORT = 1;
/** One may leave the run here. */
export const ENOUGH = 2;

/**
 * Counts for all who are inside a run of one class, such as `.{1000}`, at once. They all take the same characters, so
 * it is enough to know where each came in, and a character costs the same however many they are.
 */
export class Counter {
  /** A ring of spans of positions, the oldest first. All within a span have come in, or might as well have. */
  readonly #firsts: number[] = [];
  readonly #lasts: number[] = [];
  #oldest = 0;
  #newest = 0;

  constructor(
    private readonly min: number,
    private readonly max: number,
  ) {}

  /** Lets one in while nobody is inside. */
  start(position: number): void {
    this.#oldest = this.#newest = 0;
    this.#firsts[0] = this.#lasts[0] = position;
  }

  /** Lets one in beside the others. It joins the newest span if no position lies between those where they may leave. */
  join(position: number): void {
    if (position + this.min > (this.#lasts[this.#newest] ?? 0) + this.max + 1) {
      this.#newest = this.#after(this.#newest);
      this.#firsts[this.#newest] = position;
    }
    this.#lasts[this.#newest] = position;
  }

  /** How the run stands after a character that it took. It must be asked after each. */
  standing(position: number): number {
    if (position - (this.#lasts[this.#oldest] ?? 0) > this.max) {
      if (this.#oldest === this.#newest) return OVER;
      this.#oldest = this.#after(this.#oldest);
    }
    return position - (this.#firsts[this.#oldest] ?? 0) >= this.min ? ENOUGH : TOO_SHORT;
  }

  /** Of all spans but the oldest, none has reached the minimum, so the ring needs no more places than that. */
  #after(index: number): number {
    return index > this.min ? 0 : index + 1;
  }
}
