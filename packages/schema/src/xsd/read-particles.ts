import type { Particle, Wildcard } from '../model.js';
import type { Components } from './components.js';
import type { Definition } from './definition.js';
import { flattenModel } from './flatten-model.js';
import { readElement } from './read-element.js';

/** The elements that can hold a type's content model. */
export const MODEL_GROUPS = ['sequence', 'choice', 'all', 'group'];

/** A named group is read once: an element in it may have a type that uses the group again. */
const groups = new WeakMap<Definition, readonly Particle[]>();

/** Reads the content model of a type. */
export function readModel(definition: Definition, components: Components): Particle {
  return flattenModel(readParticle(definition, components), definition);
}

/** Reads what an `xs:group` holds. */
export function readGroup(group: Definition, components: Components): readonly Particle[] {
  let particles = groups.get(group);
  if (!particles) {
    components.readSourcesOf(group);
    particles = group.children('sequence', 'choice', 'all').map((model) => readParticle(model, components));
    groups.set(group, particles);
  }
  return particles;
}

/** Reads an element, a wildcard or a group, with its occurrences. */
function readParticle(definition: Definition, components: Components): Particle {
  const min = definition.count('minOccurs', 1);
  const max = definition.count('maxOccurs', 1);
  if (min === Infinity || (max > 0 && min > max)) {
    throw definition.error('minOccurs must be a number that is no more than maxOccurs');
  }
  const reference = definition.reference('ref');
  switch (definition.kind) {
    case 'element': {
      const element = reference
        ? components.element(reference, definition)
        : readElement(definition, undefined, components);
      return { kind: 'element', element, min, max };
    }
    case 'any':
      return { kind: 'any', wildcard: readWildcard(definition), min, max };
    case 'group': {
      const group = reference ? components.definition('group', reference, definition) : definition;
      return { kind: 'sequence', particles: readGroup(group, components), min, max };
    }
    default: {
      const children = definition.children('element', 'any', ...MODEL_GROUPS);
      const kind = definition.kind as 'sequence' | 'choice' | 'all';
      return { kind, particles: children.map((child) => readParticle(child, components)), min, max };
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
