import { shortName } from '@phasewire/core/internal';
import { formatName, type QName } from '@phasewire/xml';
import { isDataSetPart } from '../../shape/data-set.js';
import type { Field, Slot } from '../../shape/layout.js';
import { canFollow, countOf, countProblem, type Properties, slotsFor } from '../../shape/occurrences.js';
import { isComplete } from '../../shape/order.js';
import { type Step, ValueError } from '../../value-error.js';
import { Placement, type SoleField } from './placement.js';
import { type Reading, WEIGHTS } from './reading.js';
import { settleTurns } from './settle-turns.js';
import { NoValue } from './tolerance.js';

/** Puts children into one object: an element's value, or one turn of a repeated group. */
export class Collector {
  /** The field of the latest child. */
  last: Field | undefined;
  /** The position of the furthest field that has a child. */
  #furthest = -1;
  /** The turn that is being filled, while `last` is a repeated group. */
  #turn: Collector | undefined;
  /** The fields of which something has been left out, and that has been reported. */
  #leftOut: Set<Field> | undefined;

  constructor(
    private readonly reading: Reading,
    readonly placement: Placement,
    readonly object: Properties,
    /** The collector of which this one is a turn. */
    private readonly owner?: Collector,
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
    if (field.position >= this.#furthest) this.#furthest = field.position;
    else this.#checkOrder(field);
    this.last = field;
  }

  /** Finds the place of a child, and gives the collector that will store it: this one, or a turn inside it. Without one, the child is skipped. */
  place(name: QName): Collector | undefined {
    const field =
      this.placement.sole(name, this.object) ??
      this.#next(name) ??
      this.placement.find(name, this.object, this.last, this.#anyNamespace);
    return field ? this.#enter(field, name) : this.#placeStray(name);
  }

  /** Keeps the value of the child that was placed last. */
  store(value: unknown): void {
    const { last: field, object } = this;
    if (!field) return;
    if (value instanceof NoValue) {
      this.#lack(field, value);
      return;
    }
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
    if (placement.slotsToSettle.length > 0) this.#settleTurns();
    for (const slot of placement.layout.plainSlots ?? this.#chooseSlots()) {
      const count = countOf(slot.field, object);
      if (count < slot.min || count > slot.max) this.#excuseCount(slot, count);
    }
    if (this.#leftOut) {
      for (const { key, repeated } of this.#leftOut) if (!repeated) Reflect.deleteProperty(object, key);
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
      this.#turn = new Collector(this.reading, Placement.ofTurn(field.item), {}, this);
      this.store(this.#turn.object);
    }
    return continued ? this.#turn.#enter(continued, name) : this.#turn.place(name);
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
    this.#turn?.finish();
    this.#turn = undefined;
  }

  #settleTurns(): void {
    for (const slot of this.placement.slotsToSettle) {
      settleTurns(this.reading, slot, this.object, () => this.#steps(slot.field.key));
    }
  }

  /** The way from the element's value to this collector's object, and on to a property of it. */
  #steps(key?: string): Step[] {
    const { owner } = this;
    return owner?.last
      ? [...owner.#steps(owner.last.key), countOf(owner.last, owner.object) - 1, key]
      : [key];
  }

  /** A child for which the schema has no field, or no room. */
  #placeStray(name: QName): Collector | undefined {
    const { tolerance } = this.reading;
    const found = (): string => shortName(formatName(name));
    const wildcard = isDataSetPart(name)
      ? this.placement.layout.fields.find(({ kind }) => kind === 'any')
      : undefined;
    if (wildcard) {
      tolerance.excuse(
        'irregular',
        `the wildcard does not admit ${found()}`,
        'read as part of a DataSet',
        this.#steps(wildcard.key),
      );
      return this.#enter(wildcard, name);
    }
    const full = this.placement.full(name, this.#anyNamespace);
    const misplaced = full ? undefined : this.placement.misplaced(name);
    if (misplaced) {
      const wanted = formatName({ namespace: misplaced.namespace, local: name.local });
      const problem = `expected the element ${wanted}, got ${found()}. validation.wrongNamespace: 'allow' accepts it`;
      throw new ValueError(problem).within(this.#steps(misplaced.field.key));
    }
    if (full) {
      // Of two values for one element, neither is known to be the right one.
      tolerance.excuse(
        'unreadable',
        full.most === 1 ? 'appears more than once' : `expected at most ${full.most}`,
        'left out',
        this.#steps(full.field.key),
      );
      (this.#leftOut ??= new Set()).add(full.field);
    } else if (tolerance.allows('unknown')) {
      tolerance.note(
        'skipped',
        () => `the element ${found()} is not expected here`,
        'skipped',
        this.#steps(name.local),
      );
    } else {
      throw tolerance.refusal('unknown', `the element ${found()} is not expected here`).within(this.#steps());
    }
    return undefined;
  }

  #lack(field: Field, noValue: NoValue): void {
    this.reading.tolerance.excuseAbsence(noValue, this.placement.isOptional(field));
    if (!noValue.isEmpty || !this.placement.isOptional(field)) (this.#leftOut ??= new Set()).add(field);
  }

  #checkOrder(field: Field): void {
    const { last, placement } = this;
    if (
      !last ||
      last === field ||
      !placement.layout.isOrdered ||
      canFollow(placement.layout.root, last, field)
    ) {
      return;
    }
    this.reading.tolerance.excuseUnlessStrict(
      'read',
      () => `the schema does not have it after ${last.key}`,
      'read all the same',
      this.#steps(field.key),
    );
  }

  #excuseCount(slot: Slot, count: number): void {
    if (this.#leftOut?.has(slot.field)) return;
    const [rule, done] =
      count < slot.min ? (['missing', 'read without it'] as const) : (['unreadable', 'all kept'] as const);
    this.reading.tolerance.excuse(rule, () => countProblem(slot, count), done, this.#steps(slot.field.key));
  }

  /** The slots that the children fill, where the model has choices or optional groups. */
  #chooseSlots(): readonly Slot[] {
    const attempt = (allowMissing: boolean): readonly Slot[] | ValueError => {
      try {
        return slotsFor(this.placement.layout, this.object, allowMissing);
      } catch (error) {
        if (error instanceof ValueError) return error;
        throw error;
      }
    };
    const exact = attempt(false);
    if (!(exact instanceof ValueError)) return exact;
    if (attempt(true) instanceof ValueError) {
      this.reading.tolerance.excuse('unreadable', exact, 'all kept', this.#steps());
    } else if (!this.#leftOut) {
      this.reading.tolerance.excuse('missing', exact, 'read without it', this.#steps());
    }
    return [];
  }
}
