import { suggest } from '@phasewire/core/internal';
import { XmlElement } from '@phasewire/xml';
import type { Field, Layout, Slot } from '../../shape/layout.js';
import { checkCount, type Properties, slotsFor } from '../../shape/occurrences.js';
import { expected, type Step, ValueError } from '../../value-error.js';
import { ItemsTask, writeTree } from './tasks.js';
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

type WriteChildren = (writing: Writing, object: Properties) => Task;

const compiled = new WeakMap<Layout, WriteChildren>();

/** Gives the task that writes an object's children, in schema order. */
export function childrenWriter(layout: Layout): WriteChildren {
  const known = compiled.get(layout);
  if (known) return known;
  const writers = layout.fields.map(fieldWriter);
  const write: WriteChildren = ({ options }, object) =>
    new ChildrenTask(slotsFor(layout, object, options.omitRequired === true), writers, object);
  compiled.set(layout, write);
  return write;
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
  #done = 0;
  #key: string | undefined;

  constructor(
    private readonly slots: readonly Slot[],
    private readonly writers: readonly Write[],
    private readonly object: Properties,
  ) {}

  next(writing: Writing): Task | undefined {
    const { slots, writers, object } = this;
    for (let slot; this.#done < slots.length && (slot = slots[this.#done++]);) {
      const { key, position, repeated } = slot.field;
      const value = object[key];
      const write = writers[position];
      this.#key = undefined;
      checkCount(slot, value, writing.options.omitRequired === true);
      if (value === undefined || !write) continue;
      this.#key = key;
      const task = repeated ? new ItemsTask(value, write) : write(writing, value);
      if (task) return task;
    }
    return undefined;
  }

  path(): Step {
    return this.#key;
  }
}
