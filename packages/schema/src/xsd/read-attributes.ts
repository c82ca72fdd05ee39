import { formatName } from '@phasewire/xml';
import { admits, type AttributeDeclaration, type Wildcard } from '../model.js';
import type { Components } from './components.js';
import type { Definition } from './definition.js';
import { readWildcard } from './read-particles.js';
import { declaredValueIn, simpleTypeIn } from './read-simple-type.js';

/** The attributes of a complex type. */
export interface AttributeUses {
  readonly attributes: readonly AttributeDeclaration[];
  readonly anyAttribute?: Wildcard | undefined;
}

/** Reads the attributes that a definition adds to, changes in or takes from those that it inherits. */
export function readAttributeUses(
  owner: Definition,
  inherited: AttributeUses,
  components: Components,
): AttributeUses {
  const pending = usesIn(owner).reverse();
  if (pending.length === 0) return inherited;
  const byName = new Map(inherited.attributes.map((attribute) => [formatName(attribute.name), attribute]));
  const seen = new Set<Definition>();
  let own: Wildcard | undefined;
  for (let child; (child = pending.pop());) {
    if (child.kind === 'anyAttribute') {
      own = own ? intersect(own, readWildcard(child)) : readWildcard(child);
    } else if (child.kind === 'attributeGroup') {
      const group = components.definition('attributeGroup', child.resolve(child.required('ref')), child);
      if (!seen.has(group)) for (const use of usesIn(group).reverse()) pending.push(use);
      seen.add(group);
    } else {
      const attribute = readAttribute(child, components);
      if (child.get('use') !== 'prohibited') byName.set(formatName(attribute.name), attribute);
      // XML Schema 1.0, 3.4.2: only a restriction's own children prohibit, and not those of its attribute groups.
      else if (owner.kind === 'restriction' && child.node.parent === owner.node) {
        byName.delete(formatName(attribute.name));
      }
    }
  }
  // XML Schema 1.0, 3.4.2: a type's own wildcards narrow one another, and that of its base widens them.
  const anyAttribute = own ? unite(inherited.anyAttribute, own) : inherited.anyAttribute;
  return { attributes: [...byName.values()], anyAttribute };
}

function usesIn(holder: Definition): Definition[] {
  return holder.children('attribute', 'attributeGroup', 'anyAttribute');
}

function readAttribute(use: Definition, components: Components): AttributeDeclaration {
  const reference = use.reference('ref');
  const declaration = reference ? components.definition('attribute', reference, use) : use;
  const type = simpleTypeIn(declaration, 'type', components);
  const value = (kind: 'default' | 'fixed'): string | undefined =>
    declaredValueIn(use, kind, type, components) ?? declaredValueIn(declaration, kind, type, components);
  return {
    name: reference ? declaration.name : use.localName(),
    type,
    required: use.get('use') === 'required',
    default: value('default'),
    fixed: value('fixed'),
    documentation: use.documentation ?? declaration.documentation,
  };
}

function intersect(first: Wildcard, second: Wildcard): Wildcard {
  const named = [...first.namespaces, ...second.namespaces];
  if (first.negated && second.negated) return { namespaces: named, negated: true };
  return {
    namespaces: named.filter((namespace) => admits(first, namespace) && admits(second, namespace)),
    negated: false,
  };
}

function unite(first: Wildcard | undefined, second: Wildcard): Wildcard {
  if (!first) return second;
  const named = [...first.namespaces, ...second.namespaces];
  if (!first.negated && !second.negated) return { namespaces: named, negated: false };
  return {
    namespaces: named.filter((namespace) => !admits(first, namespace) && !admits(second, namespace)),
    negated: true,
  };
}
