// XML Schema 1.0, 4.2.2: a redefinition replaces a component everywhere, except where it names itself as its source.
import type { QName } from '@phasewire/xml';
import { sameName } from '@phasewire/xml/internal';
import { Definition } from './definition.js';
import { derivationOf } from './read-complex-type.js';
import { MODEL_GROUPS } from './read-particles.js';

/** The name under which a component is kept once it is redefined. No schema can write it, and errors can show it. */
export function formerName({ name, place }: Definition): QName {
  return { namespace: name.namespace, local: `${name.local} (which ${place} redefines)` };
}

/** A child of `xs:redefine`, with its references to itself leading to the component that it replaces. */
export function asRedefinition(written: Definition): Definition {
  const attribute = written.kind.endsWith('Type') ? 'base' : 'ref';
  const toItself = sourcesIn(written).filter((source) => {
    const name = source.tryReference(attribute);
    return name !== undefined && sameName(name, written.name);
  });
  const redirected = new Map(toItself.map(({ node }) => [node, formerName(written)]));
  return new Definition(written.node, { ...written.document, redirected });
}

function sourcesIn(definition: Definition): Definition[] {
  if (definition.kind === 'attributeGroup') return definition.children('attributeGroup');
  if (definition.kind === 'group') return groupsIn(definition);
  const derivation = derivationOf(definition) ?? definition.child('restriction');
  return derivation ? [derivation] : [];
}

function groupsIn(holder: Definition): Definition[] {
  return holder
    .children(...MODEL_GROUPS)
    .flatMap((child) => (child.kind === 'group' ? [child] : groupsIn(child)));
}
