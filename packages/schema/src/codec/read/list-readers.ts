// Readers of content that becomes an array.
import { quote } from '@phasewire/core/internal';
import type { StartTag } from '@phasewire/xml';
import { LongText, SKIP, textBehind, TreeReader } from '@phasewire/xml/internal';
import type { ElementDeclaration } from '../../model.js';
import type { Step } from '../../value-error.js';
import { openChild } from './children-reader.js';
import { Collector } from './collector.js';
import type { Placement } from './placement.js';
import { type Reading, type ValueReader, WEIGHTS } from './reading.js';
import { NoValue } from './tolerance.js';

/** Reads an array of the SOAP encoding. The names of its items mean nothing (SOAP 1.1, 5.4.2). */
export class ArrayReader implements ValueReader<unknown[]> {
  readonly #items: unknown[] = [];

  constructor(
    private readonly reading: Reading,
    private readonly item: ElementDeclaration,
  ) {
    reading.meter.take(WEIGHTS.array + WEIGHTS.grownArray);
  }

  child(tag: StartTag): ValueReader {
    return this.reading.planOf(this.item).open(this.reading, tag);
  }

  take(value: unknown): void {
    this.reading.meter.take(WEIGHTS.property);
    if (value instanceof NoValue) this.reading.tolerance.excuseAbsence(value, false);
    else this.#items.push(value);
  }

  text(): void {}

  end(): unknown[] {
    return this.#items;
  }

  path(): Step[] {
    return [this.#items.length];
  }
}

/** Reads text and elements, keeping their order. Without a placement the elements are any, and become trees. */
export class MixedReader implements ValueReader<unknown[]> {
  readonly #items: unknown[] = [];
  readonly #text: LongText;
  /** The object of the declared element that is being read, and where in it that belongs. */
  #collector: Collector | undefined;
  #holder: Collector | undefined;

  constructor(
    private readonly reading: Reading,
    private readonly placement?: Placement,
    /** The only content that the element may have, unless it is empty. */
    private readonly fixed?: string,
  ) {
    this.#text = new LongText(reading.meter);
    reading.meter.take(WEIGHTS.array + WEIGHTS.grownArray);
  }

  child(tag: StartTag): ValueReader {
    const { reading, placement } = this;
    const included = textBehind(tag);
    if (included !== undefined) {
      this.#text.add(included);
      return SKIP;
    }
    this.#endText();
    if (!placement) return TreeReader.of(reading.source, tag);
    this.#collector = new Collector(reading, placement, {});
    this.#holder = this.#collector.place(tag);
    return openChild(reading, this.#holder, tag);
  }

  take(value: unknown): void {
    this.#holder?.store(value);
    const item = value instanceof NoValue ? undefined : this.#holder ? this.#collector?.object : value;
    this.#collector = this.#holder = undefined;
    if (item !== undefined) this.#add(item);
  }

  text(text: string): void {
    this.#text.add(text);
  }

  end(): unknown[] {
    this.#endText();
    const { fixed } = this;
    if (fixed !== undefined && (this.#items.length > 1 || this.#items.some((item) => item !== fixed))) {
      const problem = `expected the fixed value ${quote(fixed)}, got other content`;
      this.reading.tolerance.excuse('facets', problem, 'read as it is');
    }
    return this.#items;
  }

  path(): Step[] {
    return this.#collector
      ? ['$mixed', this.#items.length, ...(this.#holder ? this.#collector.path() : [])]
      : [];
  }

  #endText(): void {
    const text = this.#text.take();
    if (text !== '') this.#add(text);
  }

  #add(item: unknown): void {
    this.reading.meter.take(WEIGHTS.property + WEIGHTS.text);
    this.#items.push(item);
  }
}
