import { randomUUID } from 'node:crypto';
import { getHeapStatistics } from 'node:v8';
import type { MemoryMeter } from '@phasewire/core/internal';
import { type BigInteger, survey } from './survey.js';

/** Shorter text cannot take enough memory to be worth two microseconds of measuring. */
const SHORTEST_MEASURED = 4096;

/** Parses the texts of one message, each at once, and counts their values. An integer that a number would round is a bigint. */
export class JsonParser {
  /** By how much the last text took more than its estimate. */
  #lastSurplus = 0;
  /** What has been counted for all texts, by estimate and beyond it. */
  #estimated = 0;
  #surplus = 0;

  constructor(
    private readonly jsonDepth: number,
    private readonly meter: MemoryMeter,
  ) {}

  parse(text: string): unknown {
    const { size, bigIntegers } = survey(text, this.jsonDepth);
    this.meter.take(size);
    this.#estimated += size;
    if (bigIntegers.length === 0) return this.#measured(text, size);
    const mark = randomUUID();
    const marked = withMarks(text, bigIntegers, mark);
    try {
      return restored(this.#measured(marked, size), mark);
    } catch (error) {
      // The marks have moved the place that the error names.
      if (error instanceof SyntaxError) JSON.parse(text);
      throw error;
    }
  }

  /**
   * An object may take ten times its estimate, if its keys come in a new order or are sparse numbers. What is new depends
   * on all else that the process holds, so only the heap can tell.
   */
  #measured(text: string, estimate: number): unknown {
    if (text.length < SHORTEST_MEASURED) return JSON.parse(text);
    const before = getHeapStatistics().used_heap_size;
    const value: unknown = JSON.parse(text);
    const after = getHeapStatistics().used_heap_size;
    const surplus = Math.max(0, after - before - estimate);
    // A collection of garbage hides the growth, and the text before is then the best guess.
    const total = this.#surplus + Math.max(surplus, this.#lastSurplus);
    this.#lastSurplus = surplus;
    // Half of the growth may be garbage. The values cannot take more than the whole heap holds.
    this.#countSurplus(Math.min(total, Math.max(0, after - this.#estimated)));
    return value;
  }

  #countSurplus(total: number): void {
    const change = total - this.#surplus;
    this.#surplus = total;
    if (change > 0) this.meter.take(change);
    else this.meter.give(-change);
  }
}

function withMarks(text: string, bigIntegers: readonly BigInteger[], mark: string): string {
  const pieces = bigIntegers.map(
    ({ start, digits }, index) => `${text.slice(bigIntegers[index - 1]?.end, start)}"${mark}${digits}"`,
  );
  return [...pieces, text.slice(bigIntegers.at(-1)?.end)].join('');
}

/** Puts bigints in the place of marked strings. A reviver would take ten times as long as the parsing. */
function restored(value: unknown, mark: string): unknown {
  if (typeof value === 'string') return value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value;
  if (typeof value !== 'object' || value === null) return value;
  const restore = (member: unknown, key: string | number): void => {
    const meant = restored(member, mark);
    if (meant !== member) Reflect.set(value, key, meant);
  };
  if (Array.isArray(value)) value.forEach(restore);
  else for (const key of Object.keys(value)) restore(Reflect.get(value, key), key);
  return value;
}
