import type { QName } from '@phasewire/xml';
import type { Field } from '../../shape/layout.js';
import { checkCount, countOf, type Properties, slotsFor } from '../../shape/occurrences.js';
import { isComplete } from '../../shape/order.js';
import { at, type Step } from '../../value-error.js';
import { Placement, type SoleField } from './placement.js';
import { type Reading, WEIGHTS } from './reading.js';

/** Puts children into one object: an element's value, or one turn of a repeated group. */
export class Collector {
  /** The field of the latest child. */
  last: Field | undefined;
  /** The position of the furthest field that has a child. */
  #furthest = -1;
  /** The turn that is being filled, while `last` is a repeated group. */
  #turn: Collector | undefined;

  constructor(
    private readonly reading: Reading,
    readonly placement: Placement,
    readonly object: Properties,
  ) {
    reading.meter.take(placement.weights.object);
  }

  /** Whether a sole field can take one more child. */
  hasRoom({ field, capacity }: SoleField): boolean {
    return field.position > this.#furthest || capacity === Infinity || countOf(field, this.object) < capacity;
  }

  /** Makes a field that is no group the place of the next child. */
  begin(field: Field): void {
    if (this.#turn && field !== this.last) this.#finishTurn();
    this.last = field;
    if (field.position > this.#furthest) this.#furthest = field.position;
  }

  /** Finds the place of a child, and gives the collector that will store it: this one, or a turn inside it. */
  place(name: QName): Collector | undefined {
    const field =
      this.placement.sole(name, this.object) ??
      this.#next(name) ??
      this.placement.find(name, this.object, this.last, this.#anyNamespace);
    return field && this.#enter(field, name);
  }

  /** Keeps the value of the child that was placed last. */
  store(value: unknown): void {
    const { last: field, object } = this;
    if (!field) return;
    const { meter } = this.reading;
    meter.take(this.placement.weights.property);
    if (!field.repeated) {
      object[field.key] = value;
      return;
    }
    // Only this class puts anything under a repeated field's key.
    const items = object[field.key] as unknown[] | undefined;
    if (!items) object[field.key] = [value];
    else if (items.push(value) === 2) meter.take(WEIGHTS.grownArray);
  }

  /** The way to the child that was placed last, until it is stored. */
  path(): Step[] {
    const { last: field } = this;
    if (!field) return [];
    const count = countOf(field, this.object);
    return this.#turn
      ? [field.key, count - 1, ...this.#turn.path()]
      : [field.key, field.repeated ? count : undefined];
  }

  finish(): Properties {
    const { object, placement } = this;
    if (this.#turn) this.#finishTurn();
    const allowMissing = this.reading.options.missing === 'allow';
    for (const slot of slotsFor(placement.layout, object, allowMissing)) {
      checkCount(slot, object[slot.field.key], allowMissing);
    }
    for (const { key } of placement.repeatedFields) object[key] ??= [];
    return object;
  }

  get #anyNamespace(): boolean {
    return this.reading.options.wrongNamespace === 'allow';
  }

  #enter(field: Field, name: QName): Collector | undefined {
    this.begin(field);
    if (field.kind !== 'group') return this;
    const continued = this.#turn && this.#turn.#continuation(name);
    if (!continued) this.#finishTurn();
    if (!this.#turn) {
      this.#turn = new Collector(this.reading, Placement.of(field.item), {});
      this.store(this.#turn.object);
    }
    try {
      return continued ? this.#turn.#enter(continued, name) : this.#turn.place(name);
    } catch (error) {
      throw at(error, field.key, countOf(field, this.object) - 1);
    }
  }

  /** The field in which a child is next in schema order. */
  #next(name: QName): Field | undefined {
    if (this.#turn && this.#turn.#next(name)) return this.last;
    if (this.#turn && !this.#turn.#isComplete()) return undefined;
    return this.placement.next(name, this.object, this.last, this.#anyNamespace);
  }

  /** The field in which a child carries on this turn, unless it begins the next one. */
  #continuation(name: QName): Field | undefined {
    const stray = this.last && this.placement.beside(name, this.object, this.last, this.reading.options);
    if (!stray) return undefined;
    const next = this.#next(name);
    if (next) return next;
    return this.#isComplete() && this.placement.startsWith(name, this.#anyNamespace) ? undefined : stray;
  }

  #isComplete(): boolean {
    return isComplete(this.placement.layout.root, this.object) && (!this.#turn || this.#turn.#isComplete());
  }

  #finishTurn(): void {
    if (!this.#turn || !this.last) return;
    try {
      this.#turn.finish();
    } catch (error) {
      throw at(error, this.last.key, countOf(this.last, this.object) - 1);
    }
    this.#turn = undefined;
  }
}
