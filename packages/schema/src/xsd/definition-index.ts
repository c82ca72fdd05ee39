import { formatName, type QName } from '@phasewire/xml';
import { NameMap } from '@phasewire/xml/internal';
import type { ComponentKind } from './components.js';
import type { Definition } from './definition.js';
import { derivationOf } from './read-complex-type.js';

function byKind<Value>(): Record<ComponentKind, NameMap<Value>> {
  return {
    type: new NameMap(),
    element: new NameMap(),
    attribute: new NameMap(),
    group: new NameMap(),
    attributeGroup: new NameMap(),
  };
}

/** The global definitions of some schemas by their names, and which of them build on which. */
export class DefinitionIndex {
  /** In the order in which they got their names. */
  readonly all = new Set<Definition>();
  readonly #named = byKind<Definition>();
  /** The types that name a type as their base, and the elements that name an element as their head. */
  readonly #dependants = byKind<Definition[]>();

  get(kind: ComponentKind, name: QName): Definition | undefined {
    return this.#named[kind].get(name);
  }

  /** Adds a definition, unless its name is taken. It then gives the one that has the name. */
  add(kind: ComponentKind, definition: Definition): Definition | undefined {
    const { name } = definition;
    const first = this.get(kind, name);
    if (first) return first;
    this.#named[kind].set(name, definition);
    this.all.add(definition);
    const parent =
      kind === 'type'
        ? derivationOf(definition)?.tryReference('base')
        : definition.tryReference('substitutionGroup');
    if (!parent) return undefined;
    const siblings = this.#dependants[kind].get(parent);
    if (siblings) siblings.push(definition);
    else this.#dependants[kind].set(parent, [definition]);
    return undefined;
  }

  /** Frees the name of a definition for its redefinition. */
  rename(kind: ComponentKind, definition: Definition, from: QName, to: QName): void {
    this.#named[kind].set(to, definition);
    this.#named[kind].delete(from);
    this.all.delete(definition);
    this.all.add(definition);
  }

  /** All that derive from a type, or can stand for an element, directly or not. */
  dependantsOf(kind: ComponentKind, name: QName): Definition[] {
    const found = new Set(this.#dependants[kind].get(name));
    // A Set's iteration reaches what is added on the way.
    for (const definition of found) {
      for (const next of this.#dependants[kind].get(definition.name) ?? []) found.add(next);
    }
    // A redefinition derives from whatever the definition that it replaces did.
    const current = new Set([...found].map((definition) => this.get(kind, definition.name) ?? definition));
    const own = this.get(kind, name);
    return [...current].filter((definition) => definition !== own);
  }
}

/** A component as messages name it, such as `type {urn:shop}Order`. */
export function labelOf(kind: ComponentKind, name: QName): string {
  return `${kind} ${formatName(name)}`;
}
