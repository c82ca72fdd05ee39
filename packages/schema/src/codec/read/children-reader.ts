import { quote, shortName } from '@phasewire/core/internal';
import { formatName, type StartTag } from '@phasewire/xml';
import { isBlank, NO_ATTRIBUTES, SKIP, TreeReader } from '@phasewire/xml/internal';
import type { Properties } from '../../shape/occurrences.js';
import type { Step } from '../../value-error.js';
import type { Collector } from './collector.js';
import type { SoleField } from './placement.js';
import type { Reading, ValueReader } from './reading.js';
import { recordOf } from './record.js';

/** Reads child elements into an object's properties. */
export class ChildrenReader implements ValueReader<Properties> {
  readonly #reading: Reading;
  readonly #collector: Collector;
  /** Where the child that is being read will be stored. */
  #holder: Collector | undefined;
  /** The field of the last child that had a sole one. */
  #previous: SoleField | undefined;

  constructor(reading: Reading, collector: Collector) {
    this.#reading = reading;
    this.#collector = collector;
  }

  get collector(): Collector {
    return this.#collector;
  }

  /** Children nearly always come in the order, and the spelling, that they had last time. */
  hurry(): ValueReader | undefined {
    const reading = this.#reading;
    const collector = this.#collector;
    const { source } = reading;
    for (;;) {
      source.skipSpace();
      const sole = this.#guess;
      if (!sole || !collector.hasRoom(sole)) return undefined;
      if (sole.record === undefined) sole.record = recordOf(sole.declaration.type);
      const record = sole.record?.(reading, sole);
      if (record) {
        this.#begin(sole);
        this.take(record);
        continue;
      }
      const attributes = source.enter(sole);
      if (!attributes) return undefined;
      this.#begin(sole);
      const plan = (sole.plan ??= reading.planOf(sole.declaration));
      const text = plan.parseText && attributes === NO_ATTRIBUTES ? source.leafText() : undefined;
      if (text === undefined || !plan.parseText) {
        return plan.open(reading, { attributes, scope: source.scope });
      }
      this.take(plan.parseText(reading, text, source.scope));
    }
  }

  child(tag: StartTag): ValueReader {
    const reading = this.#reading;
    const collector = this.#collector;
    const sole = collector.placement.soleField(tag, this.#guess);
    if (!sole || !collector.hasRoom(sole)) {
      this.#holder = collector.place(tag);
      return openChild(reading, this.#holder, tag);
    }
    reading.source.learn(sole, tag);
    if (this.#previous) this.#previous.successor = sole;
    else collector.placement.first = sole;
    this.#begin(sole);
    return (sole.plan ??= reading.planOf(sole.declaration)).open(reading, tag);
  }

  take(value: unknown): void {
    this.#holder?.store(value);
    this.#holder = undefined;
  }

  text(text: string): void {
    if (isBlank(text)) return;
    const rule = this.#collector.placement.layout.fields.length === 0 ? 'unknown' : 'unreadable';
    this.#reading.tolerance.excuse(
      rule,
      () => `expected elements, got the text ${quote(text.trim())}`,
      'skipped',
    );
  }

  end(): Properties {
    return this.#collector.finish();
  }

  path(): Step[] {
    return this.#holder ? this.#collector.path() : [];
  }

  get #guess(): SoleField | undefined {
    return this.#previous ? this.#previous.successor : this.#collector.placement.first;
  }

  #begin(sole: SoleField): void {
    this.#collector.begin(sole.field);
    this.#holder = this.#collector;
    this.#previous = sole;
  }
}

/** The reader of a child that a collector has placed. Without a place, it is skipped. */
export function openChild(reading: Reading, holder: Collector | undefined, tag: StartTag): ValueReader {
  const field = holder?.last;
  if (!field) return reading.options.readSkipped?.(tag, reading.source) ?? SKIP;
  if (field.kind !== 'element') return TreeReader.of(reading.source, tag);
  const { name } = field.element;
  if (name.namespace !== tag.namespace) {
    const problem = (): string =>
      `expected the element ${formatName(name)}, got ${shortName(formatName(tag))}`;
    reading.tolerance.excuse('wrongNamespace', problem, 'read all the same');
  }
  return reading.planOf(field.element).open(reading, tag);
}
