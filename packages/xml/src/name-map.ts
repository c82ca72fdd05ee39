import type { QName } from './names.js';

/** Values by their qualified names. Joining a name into one key would cost more than looking it up. */
export class NameMap<Value> {
  readonly #byNamespace = new Map<string, Map<string, Value>>();

  get({ namespace, local }: QName): Value | undefined {
    return this.#byNamespace.get(namespace)?.get(local);
  }

  set({ namespace, local }: QName, value: Value): void {
    const byLocal = this.#byNamespace.get(namespace);
    if (byLocal) byLocal.set(local, value);
    else this.#byNamespace.set(namespace, new Map([[local, value]]));
  }

  delete({ namespace, local }: QName): void {
    this.#byNamespace.get(namespace)?.delete(local);
  }
}
