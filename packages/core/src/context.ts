import { PhasewireError } from './errors.js';

/** A key with its value, for the `context` option of a bus, a service, an endpoint or a call. */
export interface ContextEntry {
  readonly key: Key<unknown>;
  readonly value: unknown;
}

/** A typed key for state that interceptors and services share. Two keys differ even if their names agree. */
export class Key<T> {
  /** The name is for error messages. */
  constructor(readonly name: string) {}

  with(value: T): ContextEntry {
    return { key: this, value };
  }
}

/** Values by typed key. A look-up goes outwards: message, exchange, endpoint, service, bus. */
export class Context {
  readonly #parent: Context | undefined;
  #values: Map<Key<unknown>, unknown> | undefined;

  constructor(parent?: Context, entries?: readonly ContextEntry[]) {
    this.#parent = parent;
    if (entries) for (const { key, value } of entries) this.set(key, value);
  }

  get<T>(key: Key<T>): T | undefined {
    // Only `set` and `Key.with` store values, and both hold them to the key's type.
    const value = this.#values?.get(key) as T | undefined;
    return value !== undefined || this.#values?.has(key) ? value : this.#parent?.get(key);
  }

  /** Like `get`, but throws where there is no value. */
  require<T>(key: Key<T>): T {
    const value = this.get(key);
    if (value === undefined) throw new PhasewireError('MISSING_KEY', `Nothing has set the key "${key.name}"`);
    return value;
  }

  set<T>(key: Key<T>, value: NoInfer<T>): void {
    (this.#values ??= new Map()).set(key, value);
  }
}
