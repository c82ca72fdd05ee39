import { ValueError } from '../value-error.js';

/** The work that one value may take. A unit is about a nanosecond, but nothing looks at a clock. */
const UNITS = 220_000_000;

/** A pass over a shorter text is not worth remembering. */
export const LONG_TEXT = 4096;

/** Bounds the work on one value, which its items, member types and facets share. */
export class Budget {
  #left = UNITS;
  #passes: Map<object, { readonly text: string; readonly result: unknown }> | undefined;
  readonly #areFacetsOptional: boolean;

  /** Facets are not optional in what is sent, nor where they decide the member of a union. */
  constructor(areFacetsOptional: boolean) {
    this.#areFacetsOptional = areFacetsOptional;
  }

  /** Itself, for the next value. */
  renewed(): this {
    this.#left = UNITS;
    this.#passes = undefined;
    return this;
  }

  /** Whether it has thrown. */
  get isSpent(): boolean {
    return this.#left < 0;
  }

  /** Counts work on a facet. It throws, because a value that could not be checked must not pass on to another member. */
  spend(units: number): void {
    if ((this.#left -= units) >= 0) return;
    const wayOut = this.#areFacetsOptional
      ? `To take it unchecked, set validation.facets to "allow"`
      : 'Shorten the value or simplify its type: validation.facets covers neither what is sent nor the choice of a member of a union';
    throw new ValueError(
      `checking the value against its patterns and other facets takes too much work. ${wayOut}`,
    );
  }

  /** Counts work that no option can save. `task` says what it is. */
  spendOn(task: string, units: number): void {
    if ((this.#left -= units) < 0) throw new ValueError(`${task} takes too much work. Use shorter values`);
  }

  /** Makes a pass over a long text once, however many members of a union ask for it. */
  once<Result>(pass: object, text: string, run: () => Result): Result {
    const known = this.#passes?.get(pass);
    // The same pass gives the same type of result.
    if (known?.text === text) return known.result as Result;
    const result = run();
    (this.#passes ??= new Map()).set(pass, { text, result });
    return result;
  }

  /** Forgets the passes, so that two items of a list never share an object. */
  forget(): void {
    this.#passes = undefined;
  }
}
