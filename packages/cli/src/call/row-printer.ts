import { once } from 'node:events';
import type { Attachment } from '@phasewire/core';
import { toJson } from '../output/json-output.js';
import { print } from '../output/terminal.js';

/** The characters that are collected before they are printed, unless the next row keeps them waiting. */
const BATCH = 64 * 1024;

/** Prints rows as lines of JSON, no faster than standard output takes them. */
export class RowPrinter {
  /** Whether the reader of the output has gone, as `head` does once it has enough. */
  isClosed = false;
  #lines: string[] = [];
  #length = 0;
  #count = 0;
  #timer: NodeJS.Immediate | undefined;

  /** `around` runs each printing, and is told how many rows there will then have been. */
  constructor(private readonly around: (count: number, print: () => void) => void) {
    process.stdout.on('error', () => (this.isClosed = true));
  }

  /** It gives a promise where the output is behind. */
  add(row: unknown, reports?: ReadonlyMap<Attachment, unknown>): Promise<unknown> | undefined {
    const line = JSON.stringify(isPlain(row) ? row : JSON.parse(toJson(row, reports)));
    this.#lines.push(line);
    this.#length += line.length;
    if (this.#length >= BATCH) this.flush();
    else this.#timer ??= setImmediate(() => this.flush());
    const { stdout } = process;
    return stdout.writableNeedDrain && !this.isClosed
      ? once(stdout, 'drain').catch(() => undefined)
      : undefined;
  }

  flush(): void {
    const lines = this.#lines;
    clearImmediate(this.#timer);
    [this.#lines, this.#length, this.#timer] = [[], 0, undefined];
    if (lines.length > 0 && !this.isClosed) {
      this.around((this.#count += lines.length), () => print(lines.join('\n')));
    }
  }
}

/** Whether JSON has a value as it is. Most rows are so, and are then written several times as quickly. */
export function isPlain(value: unknown): boolean {
  if (typeof value !== 'object') {
    return typeof value === 'number' ? Number.isFinite(value) : typeof value !== 'bigint';
  }
  if (value === null) return true;
  const isContainer = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isContainer && Object.values(value).every(isPlain);
}
