import type { MemoryMeter, Work } from '@phasewire/core/internal';
import { isDigit } from './characters.js';

/** A place in an array, and a fraction in an array that also has other things than numbers. */
const ITEM_SIZE = 8;
const BOXED_SIZE = 16;
/** What a large object's table takes for a key, beyond the run's table that is counted. Numbers may leave gaps in it. */
const KEY_SIZE = 32;
const NUMERIC_KEY_SIZE = 160;
/**
 * V8 regrows an object, and lists its keys, in one turn, which takes half a second for so many. Each further key counts
 * for more than it takes, so that only a large heap lets that turn get longer.
 */
const MANY_KEYS = 1024 * 1024;
const LATE_KEY_SIZE = 768;

/** An array whose items come in runs. */
export class GrowingArray {
  readonly #runs: unknown[][] = [];
  #length = 0;

  constructor(private readonly meter: MemoryMeter) {}

  append(run: unknown[]): void {
    if (run.length > 0) this.#runs.push(run);
    this.#length += run.length;
  }

  replaceLast(value: unknown): void {
    this.#runs.at(-1)?.splice(-1, 1, value);
  }

  *finish(): Work<unknown[]> {
    const runs = this.#runs;
    if (runs.length <= 1) return runs[0] ?? [];
    yield* this.#boxFractions();
    this.meter.take(this.#length * ITEM_SIZE);
    const whole = ([] as unknown[]).concat(...runs.splice(0));
    this.meter.give(this.#length * ITEM_SIZE);
    return whole;
  }

  /** V8 keeps fractions unboxed only among numbers. Joining them to anything else would box millions in one turn. */
  *#boxFractions(): Work {
    const numeric = [];
    for (const run of this.#runs) {
      if (run.every((item) => typeof item === 'number')) numeric.push(run);
      yield;
    }
    if (numeric.length === this.#runs.length) return;
    for (const run of numeric) {
      if (!run.every((item) => item === (item | 0))) this.meter.take(run.length * BOXED_SIZE);
      // One item of another kind changes the whole run for good.
      const [first] = run;
      (run as unknown[]).fill(null, 0, 1).fill(first, 0, 1);
      yield;
    }
  }
}

/** An object whose members come in runs. */
export class GrowingObject {
  /** The key of the member that may go on in the next run. */
  lastKey = '';
  #keys = 0;

  constructor(
    private readonly object: object,
    private readonly meter: MemoryMeter,
  ) {}

  /** Adds all members but that with the key `mark`. */
  append(run: object, mark: string): void {
    for (const key of Object.keys(run)) {
      if (key === mark) continue;
      const size = isDigit(key.charCodeAt(0)) ? NUMERIC_KEY_SIZE : KEY_SIZE;
      this.meter.take(++this.#keys > MANY_KEYS ? LATE_KEY_SIZE : size);
      this.#set(key, Reflect.get(run, key));
    }
  }

  replaceLast(value: unknown): void {
    this.#set(this.lastKey, value);
  }

  finish(): object {
    return this.object;
  }

  /** An assignment would take `__proto__` for the prototype. */
  #set(key: string, value: unknown): void {
    Object.defineProperty(this.object, key, { value, writable: true, enumerable: true, configurable: true });
  }
}
