import type { QName } from '@phasewire/xml';
import { XSD_NAMESPACE } from '../model.js';
import type { ComponentKind } from './components.js';
import type { Definition } from './definition.js';
import { derivationOf } from './read-complex-type.js';
import { MODEL_GROUPS } from './read-particles.js';

/** Reads what a definition is made from before the definition itself, so that a long chain needs no recursion. */
export class ReadingOrder {
  readonly #done = new Set<Definition>();
  /** Without these, each link of a broken chain would walk all the rest again. */
  readonly #failures = new Map<Definition, unknown>();

  constructor(
    private readonly find: (kind: ComponentKind, name: QName) => Definition | undefined,
    private readonly read: (definition: Definition) => void,
  ) {}

  /** Reads all that `root` is made from, the farthest first. */
  readSourcesOf(root: Definition): void {
    const sources = this.#sourcesOf(root);
    if (!sources.every((source) => this.#done.has(source))) this.#walk(root, sources);
  }

  #walk(root: Definition, sources: Definition[]): void {
    const path = [{ definition: root, sources }];
    const open = new Set([root]);
    try {
      for (let step; (step = path.at(-1));) {
        const source = step.sources.pop();
        if (!source) {
          if (step.definition !== root) this.#finish(step.definition);
          open.delete(step.definition);
          path.pop();
        } else if (!this.#done.has(source)) {
          if (this.#failures.has(source)) throw this.#failures.get(source);
          if (open.has(source)) throw circular(source);
          open.add(source);
          path.push({ definition: source, sources: this.#sourcesOf(source) });
        }
      }
    } catch (error) {
      for (const definition of open) this.#failures.set(definition, error);
      throw error;
    }
  }

  /** A further schema may supply what was missing. */
  forgetFailures(): void {
    this.#failures.clear();
  }

  #finish(definition: Definition): void {
    this.read(definition);
    this.#done.add(definition);
  }

  /** The last first. A name that is not there is left for the reader to complain of. */
  #sourcesOf(definition: Definition): Definition[] {
    const kind = definition.kind === 'group' || definition.kind === 'element' ? definition.kind : 'type';
    const sources = [];
    for (const name of namesIn(definition)) {
      const source = name && name.namespace !== XSD_NAMESPACE && this.find(kind, name);
      if (source) sources.push(source);
    }
    return sources.reverse();
  }
}

function namesIn(definition: Definition): (QName | undefined)[] {
  switch (definition.kind) {
    case 'group':
      return groupsIn(definition);
    case 'element': {
      const hasType = definition.get('type') ?? definition.child('complexType', 'simpleType');
      return hasType === undefined ? [definition.tryReference('substitutionGroup')] : [];
    }
    case 'complexType':
      return [derivationOf(definition)?.tryReference('base')];
    default:
      return simpleTypesIn(definition);
  }
}

function groupsIn(holder: Definition): (QName | undefined)[] {
  return holder.children(...MODEL_GROUPS).flatMap((child) => child.tryReference('ref') ?? groupsIn(child));
}

function simpleTypesIn(type: Definition): QName[] {
  const body = type.child('restriction', 'list', 'union');
  if (!body) return [];
  const named = ['base', 'itemType', 'memberTypes'].flatMap((attribute) => body.tryReferences(attribute));
  return [...named, ...body.children('simpleType').flatMap(simpleTypesIn)];
}

function circular(definition: Definition): Error {
  const { local } = definition.name;
  return definition.error(
    definition.kind === 'group'
      ? `the group ${local} contains itself`
      : `xs:${definition.kind} ${local} is defined in terms of itself`,
  );
}
