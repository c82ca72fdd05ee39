import { suggest } from '@phasewire/core/internal';
import { XmlElement } from '@phasewire/xml';
import type { Field, Layout, Slot } from '../../shape/layout.js';
import { checkCount, type Properties, slotsFor } from '../../shape/occurrences.js';
import { at, expected, type Step, ValueError } from '../../value-error.js';
import { isOpen, OpenChildrenTask } from './open-children.js';
import { isPulled, itemsTask } from './pulled-items.js';
import { writeTree } from './tasks.js';
import type { ElementPlan, Task, Write, Writing } from './writing.js';

/** Checks that a value is an object with none but the given keys, apart from those that are undefined. */
export function asProperties(value: unknown, keys: ReadonlySet<string>, alsoAllowed?: string): Properties {
  if (!isRecord(value)) throw expected('an object', value);
  for (const key in value) {
    if (keys.has(key) || key === alsoAllowed || value[key] === undefined) continue;
    throw new ValueError(`the schema has no such property. ${suggest(key, [...keys])}`).within(key);
  }
  return value;
}

function isRecord(value: unknown): value is Properties {
  if (typeof value !== 'object' || value === null) return false;
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  return Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof XmlElement);
}

type WriteChildren = (writing: Writing, object: Properties) => Task | undefined;

/** A text of more characters is left to a task, which can pause. */
const LONGEST_LEAF = 1024;

const compiled = new WeakMap<Layout, WriteChildren>();

/** Writes an object's children in schema order, or starts to, and gives the task that is left. */
export function childrenWriter(layout: Layout): WriteChildren {
  const known = compiled.get(layout);
  if (known) return known;
  const writers = layout.fields.map(fieldWriter);
  const plans = layout.fields.map((): ElementPlan | undefined => undefined);
  const isFixed = layout.plainSlots !== undefined && layout.isOrdered;
  const write: WriteChildren = (writing, object) => {
    if (!isFixed && isOpen(writing, layout, object)) return new OpenChildrenTask(layout, writers, object);
    const slots = slotsFor(layout, object, writing.options.omitRequired === true);
    const done = writing.options.encoding === undefined ? writeLeaves(writing, slots, plans, object) : 0;
    return done < slots.length ? new ChildrenTask(slots, writers, object, done) : undefined;
  };
  compiled.set(layout, write);
  return write;
}

/** Writes children for as long as they are short texts, which most are, and gives the number of slots that are done. */
function writeLeaves(
  writing: Writing,
  slots: readonly Slot[],
  plans: (ElementPlan | undefined)[],
  object: Properties,
): number {
  const { writer } = writing;
  let done = 0;
  for (let slot; done < slots.length && (slot = slots[done]); done++) {
    const { field, min, max } = slot;
    if (field.kind !== 'element' || field.repeated || min > 1 || max < 1) break;
    const value = object[field.key];
    if (value === undefined && min === 0) continue;
    if (!isShortText(value)) break;
    try {
      const { name, codec } = (plans[field.position] ??= writing.planOf(field.element));
      if (!codec || codec.isSlow) break;
      writer.leaf(name, codec.format(value, writer));
    } catch (error) {
      throw at(error, field.key);
    }
  }
  return done;
}

function isShortText(value: unknown): boolean {
  return typeof value === 'string'
    ? value.length <= LONGEST_LEAF
    : value !== undefined && typeof value !== 'object';
}

/** Writes one turn of a repeated group, or one element of mixed content. */
export function turnWriter(layout: Layout): Write {
  const keys = new Set(layout.fields.map((field) => field.key));
  const write = childrenWriter(layout);
  return (writing, value) => write(writing, asProperties(value, keys));
}

function fieldWriter(field: Field): Write {
  if (field.kind === 'group') return turnWriter(field.item);
  if (field.kind === 'any') return (writing, value) => writeTree(writing, value, field.wildcard);
  // Not before it is needed, since a type may hold itself.
  let plan: ElementPlan | undefined;
  return (writing, value) => writing.element((plan ??= writing.planOf(field.element)), value);
}

class ChildrenTask implements Task {
  endsElement = false;
  #done: number;
  #key: string | undefined;

  constructor(
    private readonly slots: readonly Slot[],
    private readonly writers: readonly Write[],
    private readonly object: Properties,
    done: number,
  ) {
    this.#done = done;
  }

  next(writing: Writing): Task | undefined {
    const { slots, writers, object } = this;
    for (let slot; this.#done < slots.length && (slot = slots[this.#done++]);) {
      const { key, position, repeated } = slot.field;
      const value = object[key];
      const write = writers[position];
      this.#key = undefined;
      if (!repeated || !isPulled(writing, value)) {
        checkCount(slot, value, writing.options.omitRequired === true);
      }
      if (value === undefined || !write) continue;
      this.#key = key;
      const task = repeated ? itemsTask(writing, value, write, slot) : write(writing, value);
      if (task) return task;
    }
    return undefined;
  }

  path(): Step {
    return this.#key;
  }
}
