// Canonical XML 1.0 of one element is its exclusive form with every prefix listed, and with the attributes in the xml
// namespace that it inherits (Exclusive XML Canonicalization, 3).
import type { Work } from '@phasewire/core/internal';
import { type CanonicalOptions, type NamespaceScope, parseXml, XmlElement } from '@phasewire/xml';
import { isElement, visitTree, XML_NAMESPACE } from '@phasewire/xml/internal';

/** An element, and the options with which `canonicalize` gives the form that is wanted of it. */
export interface Form extends CanonicalOptions {
  readonly element: XmlElement;
}

/** The inclusive form of an element that has been parsed in its place. */
export function* inclusiveForm(element: XmlElement): Work<Form> {
  const prefixes = new Set<string>();
  for (let scope: NamespaceScope | undefined = element.scope; scope; scope = scope.outer) {
    for (const prefix of scope.declared.keys()) prefixes.add(prefix);
  }
  yield* visitTree(element, (node) => {
    if (isElement(node)) for (const prefix of node.declarations?.keys() ?? []) prefixes.add(prefix);
  });
  return { element: withInheritedAttributes(element), inclusivePrefixes: [...prefixes] };
}

function withInheritedAttributes(element: XmlElement): XmlElement {
  const attributes = [...element.attributes];
  const seen = new Set<string>();
  for (let holder: XmlElement | undefined = element; holder; holder = holder.parent) {
    for (const attribute of holder.attributes) {
      if (attribute.namespace !== XML_NAMESPACE || seen.has(attribute.local)) continue;
      seen.add(attribute.local);
      if (holder !== element) attributes.push(attribute);
    }
  }
  if (attributes.length === element.attributes.length) return element;
  // A view, since the tree must not change, and a copy would take its includes out of it.
  return Object.create(element, { attributes: { value: attributes } }) as XmlElement;
}

/** A copy of something that we have put into a header, with the prefixes that its receiver will find in force. */
export function asReceived(element: XmlElement): XmlElement {
  let [outermost, depth] = [element.clone(), 0];
  for (let holder = element.parent; holder; holder = holder.parent, depth++) {
    outermost = XmlElement.fromTag(holder).append(outermost);
  }
  let copy = parseXml(outermost.toString());
  while (depth-- > 0) copy = copy.child() ?? copy;
  return copy;
}
