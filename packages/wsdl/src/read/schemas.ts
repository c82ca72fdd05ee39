import { ENCODING_NAMESPACE, SchemaSet } from '@phasewire/schema/internal';
import type { XmlElement } from '@phasewire/xml';
import { isSchema, schemasIn, type WsdlDocument } from '../documents/documents.js';

/** The schemas of all documents. A schema without a namespace is added once for each namespace that includes it. */
export function readSchemas(entry: WsdlDocument): SchemaSet {
  const schemas = new SchemaSet();
  const seen = new Map<WsdlDocument, Set<string>>();
  const pending: [WsdlDocument, string][] = [[entry, '']];
  const redefining: { schema: XmlElement; label: string; namespace: string; sources: Set<XmlElement> }[] = [];
  for (const [document, includedIn] of pending) {
    const { root, label } = document;
    const namespace = isSchema(root) ? namespaceOf(root, includedIn) : '';
    const namespaces = seen.get(document) ?? new Set();
    if (namespaces.has(namespace)) continue;
    seen.set(document, namespaces.add(namespace));
    for (const schema of schemasIn(root)) {
      // The encoding's own schema describes its markup. The built-in one describes its values.
      if (namespaceOf(schema, namespace) === ENCODING_NAMESPACE) continue;
      schemas.add(schema, label, namespace);
      if (schema.children().some(({ local }) => local === 'redefine')) {
        redefining.push({ schema, label, namespace, sources: sourcesOf(schema, document) });
      }
    }
    for (const [link, target] of document.links) {
      pending.push([
        target,
        link.local !== 'import' && link.parent ? namespaceOf(link.parent, namespace) : '',
      ]);
    }
  }
  // A schema has more sources than any that it builds on, so the innermost redefinitions come first.
  redefining.sort((first, second) => first.sources.size - second.sources.size);
  for (const { schema, label, namespace, sources } of redefining) {
    schemas.redefine(schema, label, namespace, sources);
  }
  return schemas;
}

function namespaceOf(schema: XmlElement, includedIn: string): string {
  return schema.attribute('targetNamespace')?.trim() ?? includedIn;
}

/** The schemas that a schema includes or redefines, at any distance. */
function sourcesOf(schema: XmlElement, document: WsdlDocument): Set<XmlElement> {
  const reached = new Map([[schema, document]]);
  // A Map's iteration reaches what is added on the way.
  for (const [holder, { links }] of reached) {
    for (const [link, target] of links) {
      if (link.parent === holder && link.local !== 'import') reached.set(target.root, target);
    }
  }
  reached.delete(schema);
  return new Set(reached.keys());
}
