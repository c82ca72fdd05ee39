// The readers of the elements on the way to rows that stream. All others are read as ever.
import type { StartTag } from '@phasewire/xml';
import type { Field } from '../../shape/layout.js';
import type { Properties } from '../../shape/occurrences.js';
import { ChildrenReader } from './children-reader.js';
import { Collector } from './collector.js';
import type { Reading, ValueReader } from './reading.js';
import { NoValue } from './tolerance.js';

/** Told of the rows of a document. */
export interface RowListener {
  beginRow(): void;
  /** With a row that has been left out, it has no value. */
  endRow(row: unknown): void;
  /** Told where something other than a row comes next. */
  leaveRows(): void;
}

/** The reader to use in place of one that has read nothing yet, for an element in which some keys lead to the rows. */
export function readerTowards(
  keys: readonly string[],
  reader: ValueReader,
  reading: Reading,
  listener: RowListener,
): ValueReader {
  if (!(reader instanceof ChildrenReader)) return reader;
  const { collector } = reader;
  const field = collector.placement.layout.fields.find(({ key }) => key === keys[0]);
  if (!field || field.repeated !== (keys.length === 1)) return reader;
  if (field.repeated) {
    return new ChildrenReader(reading, new RowCollector(reading, collector, field, listener));
  }
  return new AncestorReader(reading, collector, (inner) =>
    collector.last === field ? readerTowards(keys.slice(1), inner, reading, listener) : inner,
  );
}

class AncestorReader extends ChildrenReader {
  constructor(
    reading: Reading,
    collector: Collector,
    private readonly follow: (reader: ValueReader) => ValueReader,
  ) {
    super(reading, collector);
  }

  override hurry(): undefined {
    return undefined;
  }

  override child(tag: StartTag): ValueReader {
    return this.follow(super.child(tag));
  }
}

/** Gives the items of one field away, and keeps only their number. */
class RowCollector extends Collector {
  #count = 0;

  constructor(
    reading: Reading,
    { placement, object }: Collector,
    private readonly rows: Field,
    private readonly listener: RowListener,
  ) {
    super(reading, placement, object);
  }

  override begin(field: Field): void {
    super.begin(field);
    if (field === this.rows) this.listener.beginRow();
    else this.listener.leaveRows();
  }

  override store(value: unknown): void {
    if (this.last !== this.rows) super.store(value);
    else if (value instanceof NoValue) {
      super.store(value);
      this.listener.endRow(undefined);
    } else {
      this.listener.endRow(value);
      if (this.#count++ === 0) this.object[this.rows.key] = this.#tally();
    }
  }

  override finish(): Properties {
    this.listener.leaveRows();
    return super.finish();
  }

  /** The rules on occurrence ask an array for its length. A real one of that length would take memory. */
  #tally(): unknown[] {
    return new Proxy([], { get: (_empty, key) => (key === 'length' ? this.#count : undefined) });
  }
}
