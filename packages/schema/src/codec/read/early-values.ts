import type { Field } from '../../shape/layout.js';
import { canFollow, countOf, type Properties } from '../../shape/occurrences.js';
import { guardLate } from '../late-values.js';
import type { Collector } from './collector.js';

/** An object that is being filled, and its field that leads on to what streams. */
export interface Level {
  readonly collector: Collector;
  readonly field: Field;
}

/** A required field that the schema has before a level's own, and that has not come. */
export function missingBefore({ collector: { placement, object }, field }: Level): Field | undefined {
  const { fields, isOrdered } = placement.layout;
  if (!isOrdered) return undefined;
  return fields.find(
    (other) =>
      other.position < field.position && !placement.isOptional(other) && countOf(other, object) === 0,
  );
}

/** The fields that may still come after a level's own. */
export function fieldsAfter({ collector: { placement, object }, field }: Level): Field[] {
  const { fields, isOrdered, root } = placement.layout;
  return fields.filter(
    (other) =>
      other !== field && countOf(other, object) === 0 && (!isOrdered || canFollow(root, field, other)),
  );
}

/**
 * The values of a document as far as it has been read, with what streams in its place. They are copies, so that what
 * their receiver does to them cannot mislead the readers.
 */
export class EarlyValues {
  readonly values: unknown;
  readonly #copies: { readonly level: Level; readonly copy: Properties; readonly keys: Set<string> }[] = [];

  constructor(levels: readonly Level[], streamed: unknown) {
    this.values = levels.reduceRight((inner, level) => this.#copy(level, inner), streamed);
  }

  /** Adds what has followed, once the document has been read. */
  complete(): void {
    for (const { level, copy, keys } of this.#copies) {
      const { object, placement } = level.collector;
      for (const { key } of placement.layout.fields) {
        if (!Object.prototype.propertyIsEnumerable.call(copy, key)) Reflect.deleteProperty(copy, key);
      }
      for (const key of Object.keys(object)) if (!keys.has(key)) copy[key] = object[key];
    }
  }

  #copy(level: Level, inner: unknown): Properties {
    const { object, placement } = level.collector;
    const copy = { ...object, [level.field.key]: inner };
    const keys = new Set(Object.keys(copy));
    const later = fieldsAfter(level);
    for (const field of placement.repeatedFields) if (!later.includes(field)) copy[field.key] ??= [];
    for (const { key } of later) guardLate(copy, key, () => keys.add(key));
    this.#copies.push({ level, copy, keys });
    return copy;
  }
}
