/**
 * A copy of the lists, plain objects and XML trees among some values, so that what an interceptor changes in place is
 * not changed again by the next attempt. Bytes, streams and instances of other classes are shared.
 */
export function copyOfValues(values: unknown): unknown {
  const copies = new Map<unknown, object>();
  const copyOf = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (isTree(value)) return value.clone();
    const copy =
      copies.get(value) ??
      (Array.isArray(value) ? [...(value as unknown[])] : isPlain(value) && { ...value });
    if (copy) copies.set(value, copy);
    return copy || value;
  };
  const root = copyOf(values);
  // A Map's iteration reaches what is added on the way.
  for (const copy of copies.values()) {
    for (const [key, inner] of Object.entries(copy)) {
      if (typeof inner === 'object') Reflect.set(copy, key, copyOf(inner));
    }
  }
  return root;
}

/** Under Jest, an object may be of another realm. */
function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  const isSource = Symbol.asyncIterator in value || Symbol.iterator in value;
  return !isSource && (prototype === null || Object.getPrototypeOf(prototype) === null);
}

function isTree(value: object): value is { clone(): object } {
  return 'kind' in value && value.kind === 'element' && 'clone' in value && typeof value.clone === 'function';
}
