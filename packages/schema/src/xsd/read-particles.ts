import type { QName } from '@phasewire/xml';
import {
  ANY_TYPE,
  type ElementDeclaration,
  type Particle,
  type Wildcard,
  XMIME_NAMESPACE,
  type XsType,
} from '../model.js';
import type { Components } from './components.js';
import { type Definition, once } from './definition.js';
import { declaredValueIn } from './read-simple-type.js';

/** The elements that can hold a type's content model. */
export const MODEL_GROUPS = ['sequence', 'choice', 'all', 'group'];

/** A named group is read once: an element in it may have a type that uses the group again. */
const groups = new WeakMap<Definition, readonly Particle[]>();

/** Reads an `xs:element` that declares, and does not refer. Its type is read when first needed. */
export function readElement(
  definition: Definition,
  globalName: QName | undefined,
  components: Components,
): ElementDeclaration {
  const type = once(definition, (): XsType => {
    const named = definition.reference('type');
    if (named) return components.type(named, definition);
    const inline = definition.child('complexType', 'simpleType');
    if (inline) return components.readType(inline);
    const head = definition.reference('substitutionGroup');
    return head ? components.element(head, definition).type : ANY_TYPE;
  });
  const value = (attribute: 'default' | 'fixed'): string | undefined => {
    if (definition.raw(attribute) === undefined) return undefined;
    const own = type();
    return declaredValueIn(definition, attribute, own.kind === 'simple' ? own : own.text, components);
  };
  const substitutes = once(definition, () => (globalName ? components.substitutesOf(globalName) : []));
  return {
    name: globalName ?? definition.localName(),
    nillable: definition.flag('nillable'),
    abstract: definition.flag('abstract'),
    expectedContentTypes: definition.raw('expectedContentTypes', XMIME_NAMESPACE),
    get type() {
      return type();
    },
    get substitutes() {
      return substitutes();
    },
    get default() {
      return value('default');
    },
    get fixed() {
      return value('fixed');
    },
    get documentation() {
      return definition.documentation;
    },
  };
}

/** Reads an element, a wildcard or a group, with its occurrences. `open` has the named groups that are being read. */
export function readParticle(
  definition: Definition,
  components: Components,
  open: readonly Definition[] = [],
): Particle {
  const occurs = { min: definition.count('minOccurs', 1), max: definition.count('maxOccurs', 1) };
  if (occurs.min === Infinity || (occurs.max > 0 && occurs.min > occurs.max)) {
    throw definition.error('minOccurs must be a number that is no more than maxOccurs');
  }
  const reference = definition.reference('ref');
  switch (definition.kind) {
    case 'element': {
      const element = reference
        ? components.element(reference, definition)
        : readElement(definition, undefined, components);
      return { kind: 'element', element, ...occurs };
    }
    case 'any':
      return { kind: 'any', wildcard: readWildcard(definition), ...occurs };
    case 'group': {
      const group = reference ? components.definition('group', reference, definition) : definition;
      if (open.includes(group)) throw group.error(`the group ${group.name.local} contains itself`);
      const particles =
        groups.get(group) ??
        group
          .children('sequence', 'choice', 'all')
          .map((model) => readParticle(model, components, [...open, group]));
      groups.set(group, particles);
      return { kind: 'sequence', particles, ...occurs };
    }
    default: {
      const children = definition.children('element', 'any', ...MODEL_GROUPS);
      const kind = definition.kind as 'sequence' | 'choice' | 'all';
      return { kind, particles: children.map((child) => readParticle(child, components, open)), ...occurs };
    }
  }
}

/** Reads the namespaces of an `xs:any` or an `xs:anyAttribute`. */
export function readWildcard(definition: Definition): Wildcard {
  const own = definition.document.namespace;
  const words = (definition.get('namespace') ?? '##any').split(/\s+/).filter(Boolean);
  if (words.includes('##any')) return { namespaces: [], negated: true };
  if (words.includes('##other')) return { namespaces: [own, ''], negated: true };
  return {
    namespaces: words.map((word) => (word === '##targetNamespace' ? own : word === '##local' ? '' : word)),
    negated: false,
  };
}
