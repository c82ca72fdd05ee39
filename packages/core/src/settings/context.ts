import { PhasewireError } from '../failures/errors.js';

/** A key with its value, for the `context` option of a bus, a service, an endpoint or a call. */
export interface ContextEntry {
  readonly key: object;
  readonly value: unknown;
}

/** A typed key for state that interceptors and services share. Two keys differ even if their names agree. */
export class Key<in out T> {
  /** The name is for error messages. */
  constructor(readonly name: string) {}

  with(value: T): ContextEntry {
    return { key: this, value };
  }
}

/** Gives the entries of a `context` option, and throws if it has none of those. */
export function checkContext(entries: readonly ContextEntry[] = []): readonly ContextEntry[] {
  const given: unknown = entries;
  if (Array.isArray(given) && entries.every((entry?: ContextEntry) => entry?.key instanceof Key)) {
    return entries;
  }
  throw new PhasewireError(
    'INVALID_OPTION',
    '`context` must be an array of entries, such as [Tenant.with(value)]',
  );
}

/** A scope holds a handful of values, for which a list is several times quicker to make and search than a Map. */
interface Scope {
  readonly outer: Scope | undefined;
  first: Slot | undefined;
}

interface Slot {
  readonly key: object;
  value: unknown;
  readonly next: Slot | undefined;
}

/** Values by typed key. A look-up goes outwards: message, exchange, endpoint, service, bus. */
export class Context {
  readonly #scope: Scope;

  /** @internal */
  constructor(parent?: Context, entries?: readonly ContextEntry[]) {
    this.#scope = { outer: parent ? parent.#scope : undefined, first: undefined };
    if (entries) for (const { key, value } of checkContext(entries)) put(this.#scope, key, value);
  }

  get<T>(key: Key<T>): T | undefined {
    for (let scope: Scope | undefined = this.#scope; scope; scope = scope.outer) {
      const slot = slotIn(scope, key);
      // Only `set` and `Key.with` store values, and both hold them to the key's type.
      if (slot) return slot.value as T;
    }
    return undefined;
  }

  /** Like `get`, but throws where there is no value. */
  require<T>(key: Key<T>): T {
    const value = this.get(key);
    if (value === undefined) throw new PhasewireError('MISSING_KEY', `Nothing has set the key "${key.name}"`);
    return value;
  }

  set<T>(key: Key<T>, value: NoInfer<T>): void {
    put(this.#scope, key, value);
  }
}

function put(scope: Scope, key: object, value: unknown): void {
  const slot = slotIn(scope, key);
  if (slot) slot.value = value;
  else scope.first = { key, value, next: scope.first };
}

function slotIn(scope: Scope, key: object): Slot | undefined {
  let slot = scope.first;
  while (slot && slot.key !== key) slot = slot.next;
  return slot;
}
