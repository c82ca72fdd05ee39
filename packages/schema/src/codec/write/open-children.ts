// Which branch of a choice an object takes may be known only later: an iterable may turn out to be empty, and the values
// after received rows come once those have been read.
import type { Field, Layout, Slot } from '../../shape/layout.js';
import { checkCount, countOf, countProblem, type Properties, slotsFor } from '../../shape/occurrences.js';
import { MissingError, type Step, ValueError } from '../../value-error.js';
import { hasLateValues, isLate } from '../late-values.js';
import { isPulled, itemsTask } from './pulled-items.js';
import type { Task, Write, Writing } from './writing.js';

/** Whether the slots of an object cannot be chosen before some of it has been written. */
export function isOpen(writing: Writing, { fields }: Layout, object: Properties): boolean {
  return (
    hasLateValues(object) || fields.some(({ repeated, key }) => repeated && isPulled(writing, object[key]))
  );
}

/** Writes the children of such an object, and chooses its slots anew after each. */
export class OpenChildrenTask implements Task {
  endsElement = false;
  /** The values that have come. An iterable that has been pulled is an array that stands for its length. */
  readonly #known: Properties;
  readonly #written: Field[] = [];
  #late: readonly Field[];
  #pulling: { readonly slot: Slot; count: number } | undefined;
  #key: string | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly writers: readonly Write[],
    private readonly object: Properties,
  ) {
    this.#known = { ...object };
    this.#late = layout.fields;
  }

  next(writing: Writing): Task | undefined {
    const allowMissing = writing.options.omitRequired === true;
    this.#key = undefined;
    this.#notePulled(allowMissing);
    this.#noteArrived();
    const unpulled = this.layout.fields.filter(({ repeated, key }) => {
      return repeated && isPulled(writing, this.#known[key]);
    });
    const { slots, excluded } = this.#choose(unpulled, allowMissing);
    this.#checkOrder(slots);
    for (const slot of slots) {
      const { field } = slot;
      if (this.#written.includes(field) || this.#late.includes(field) || excluded.has(field)) continue;
      if (unpulled.includes(field)) return this.#pull(writing, slot, this.writers[field.position]);
      checkCount(slot, this.#known[field.key], allowMissing);
      const task = countOf(field, this.#known) > 0 ? this.#write(writing, field) : undefined;
      if (task) return task;
      this.#key = undefined;
    }
    for (const [field, conflict] of excluded) {
      return this.#pull(writing, { kind: 'slot', field, min: 0, max: Infinity }, () => {
        throw conflict;
      });
    }
    // The rows before such a value have not been among ours, and reading it throws the error that says so.
    for (const { key } of this.#late) Reflect.get(this.object, key);
    return undefined;
  }

  path(): Step {
    return this.#key;
  }

  #noteArrived(): void {
    const late = this.#late.filter(({ key }) => isLate(this.object, key));
    for (const { key } of this.#late.filter((field) => !late.includes(field))) {
      this.#known[key] ??= this.object[key];
    }
    this.#late = late;
  }

  #notePulled(allowMissing: boolean): void {
    if (!this.#pulling) return;
    const { slot, count } = this.#pulling;
    this.#pulling = undefined;
    this.#known[slot.field.key] = count === 0 ? [] : enoughFor(slot);
    if (count === 0) return;
    this.#written.push(slot.field);
    if (count < slot.min && !allowMissing) {
      throw new MissingError(countProblem(slot, count)).within(slot.field.key);
    }
  }

  /** The slots as far as they can be told, and the iterables that must be empty since other values exclude them. */
  #choose(
    unpulled: readonly Field[],
    allowMissing: boolean,
  ): { slots: readonly Slot[]; excluded: Map<Field, ValueError> } {
    const { layout } = this;
    const without = { ...this.#known, ...Object.fromEntries(unpulled.map(({ key }) => [key, undefined])) };
    const isWhole = unpulled.length + this.#late.length === 0;
    let [values, slots] = [without, slotsFor(layout, without, allowMissing || !isWhole)];
    const excluded = new Map<Field, ValueError>();
    for (const field of unpulled) {
      const more = { ...values, [field.key]: this.#known[field.key] };
      const attempt = trySlots(layout, more, true);
      if (attempt instanceof ValueError) excluded.set(field, attempt);
      else [values, slots] = [more, attempt];
    }
    // What is wrong whether or not the one iterable has items is refused before any is sent.
    const sole = unpulled.length === 1 && slots.find(({ field }) => field === unpulled[0]);
    if (sole && this.#late.length === 0 && trySlots(layout, without, allowMissing) instanceof ValueError) {
      slotsFor(layout, { ...without, [sole.field.key]: enoughFor(sole) }, allowMissing);
    }
    return { slots, excluded };
  }

  /** Two branches may have the same elements in different orders. */
  #checkOrder(slots: readonly Slot[]): void {
    if (!this.layout.isOrdered) return;
    const filled = slots.map(({ field }) => field).filter((field) => this.#isFilled(field));
    const early = this.#written.find((field, index) => filled[index] !== field);
    if (!early) return;
    throw new ValueError(
      'has been sent before a value that must precede it was known. Give the rows as an array',
    ).within(early.key);
  }

  #isFilled(field: Field): boolean {
    const value = this.#known[field.key];
    return field.repeated ? Array.isArray(value) && value.length > 0 : value !== undefined;
  }

  #write(writing: Writing, field: Field): Task | undefined {
    const [value, write] = [this.#known[field.key], this.writers[field.position]];
    this.#key = field.key;
    this.#written.push(field);
    return write && (field.repeated ? itemsTask(writing, value, write) : write(writing, value));
  }

  #pull(writing: Writing, slot: Slot, write: Write | undefined): Task {
    const pulling = (this.#pulling = { slot, count: 0 });
    const counting: Write = (_writing, item) => {
      pulling.count++;
      return write?.(writing, item);
    };
    this.#key = slot.field.key;
    return itemsTask(writing, this.#known[slot.field.key], counting, { ...slot, min: 0 });
  }
}

/** The rules on occurrence ask an array only for its length. */
function enoughFor({ min }: Slot): unknown[] {
  return new Array<unknown>(Math.max(1, min));
}

function trySlots(layout: Layout, values: Properties, allowMissing: boolean): readonly Slot[] | ValueError {
  try {
    return slotsFor(layout, values, allowMissing);
  } catch (error) {
    if (error instanceof ValueError) return error;
    throw error;
  }
}
