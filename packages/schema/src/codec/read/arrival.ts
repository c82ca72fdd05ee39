import type { Limits } from '@phasewire/core';
import type { Scanner } from '@phasewire/xml/internal';
import { formatPath, ValueError } from '../../value-error.js';
import type { BinaryContent } from '../binary-content.js';
import { Allowance } from './allowance.js';
import { ChildrenReader } from './children-reader.js';
import { EarlyValues, fieldsAfter, type Level, missingBefore } from './early-values.js';
import { LargeBinaryReader, type LargeValue, type Overflow } from './large-binary-reader.js';
import type { Reading, Streaming, Tag, ValueReader } from './reading.js';
import { readerTowards, type RowListener } from './row-readers.js';

/** Whoever runs the decoding of a document that streams. */
export interface Receiver {
  /** The keys that lead to the rows, and what stands there among the values. */
  readonly rows: { readonly keys: readonly string[]; readonly value: unknown } | undefined;
  /** Makes room for a large value. One that `isLast` has nothing after it, and is given out at once. */
  openValue(isLast: boolean): LargeValue;
}

/** No value of fewer characters is worth a place in the spool. */
const PETTY = 16 * 1024;

/** What a decoding gives out before its document has ended: the values so far, and then rows or one large value. */
export class Arrival implements Streaming, RowListener, Overflow {
  /** There from the first row on, or from the start of a large value that has nothing after it. */
  early: EarlyValues | undefined;
  #rows: unknown[] = [];
  #rowCount = 0;
  #readers: readonly ValueReader[] = [];
  #reading: Reading | undefined;
  /** The path of a required value that is overdue. The rows wait for it, as part of the rest. */
  #overdue: string | undefined;
  readonly allowance: Allowance;

  constructor(
    scanner: Scanner,
    private readonly limits: Limits,
    private readonly receiver: Receiver,
  ) {
    this.allowance = new Allowance(scanner, limits);
  }

  get hasRows(): boolean {
    return this.#rows.length > 0;
  }

  get isGivingValue(): boolean {
    return this.early !== undefined && !this.receiver.rows;
  }

  /** The way to the row that is being read or is next, or else to any other value that is being read. */
  get path(): string {
    const keys = this.allowance.isInRows ? this.receiver.rows?.keys : undefined;
    return formatPath(
      keys ? [...keys, this.#rowCount] : this.#readers.flatMap((open) => open.path?.() ?? []),
    );
  }

  /** Gives the rows that are whole, and forgets them. */
  takeRows(): unknown[] {
    const rows = this.#rows;
    this.#rows = [];
    this.allowance.releaseRows();
    return rows;
  }

  /** Throws if the present row, or the rest of the document, has become too large. */
  check(): void {
    if (this.#overdue !== undefined && this.allowance.size > this.limits.bodySize) {
      throw new ValueError('the element is required, and has not come before the rows').within(this.#overdue);
    }
    this.allowance.check();
  }

  watch(readers: readonly ValueReader[]): void {
    this.#readers = readers;
  }

  follow(reading: Reading, reader: ValueReader): ValueReader {
    const { rows } = this.receiver;
    this.#reading = reading;
    return rows ? readerTowards(rows.keys, reader, reading, this) : reader;
  }

  openBinary(reading: Reading, content: BinaryContent, tag: Tag): ValueReader | undefined {
    const isWanted = reading.options.attachmentSize !== undefined;
    return isWanted ? new LargeBinaryReader(reading, content, tag, this) : undefined;
  }

  beginRow(): void {
    if (this.allowance.isInRows) return;
    if (!this.early) {
      const levels = this.#levels();
      this.#overdue = this.#overdueIn(levels);
      if (this.#overdue !== undefined) return;
      this.early = new EarlyValues(levels, this.receiver.rows?.value);
    }
    this.allowance.enterRows();
  }

  endRow(row: unknown): void {
    if (this.allowance.isInRows) this.allowance.endRow();
    if (row === undefined) return;
    this.#rows.push(row);
    this.#rowCount++;
  }

  leaveRows(): void {
    if (this.allowance.isInRows) this.allowance.leaveRows();
  }

  isLarge(length: number): boolean {
    const { spoolThreshold, bodySize } = this.limits;
    if (3 * length > 4 * spoolThreshold) return true;
    return length > Math.min(PETTY, bodySize / 4) && this.allowance.size > bodySize / 2;
  }

  openValue(reader: ValueReader): LargeValue {
    const levels = this.#levels();
    // The outermost reader may be that of a Body, which holds no values of its own.
    const isPlain = this.#readers.slice(1).every((open) => open === reader || open instanceof ChildrenReader);
    const isLast =
      !this.receiver.rows &&
      !this.early &&
      isPlain &&
      levels.every((level) => !level.field.repeated && fieldsAfter(level).length === 0) &&
      this.#overdueIn(levels) === undefined;
    const value = this.receiver.openValue(isLast);
    if (isLast) this.early = new EarlyValues(levels, value.attachment);
    return value;
  }

  #levels(): Level[] {
    return this.#readers.flatMap((reader) => {
      const collector = reader instanceof ChildrenReader ? reader.collector : undefined;
      return collector?.last ? [{ collector, field: collector.last }] : [];
    });
  }

  #overdueIn(levels: readonly Level[]): string | undefined {
    if (this.#reading?.tolerance.allows('missing')) return undefined;
    for (const [depth, level] of levels.entries()) {
      const missing = missingBefore(level);
      if (missing) return formatPath([...levels.slice(0, depth).map(({ field }) => field.key), missing.key]);
    }
    return undefined;
  }
}
