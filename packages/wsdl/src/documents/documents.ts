import { type ErrorCode, type Limits, PhasewireError } from '@phasewire/core';
import { type MemoryMeter, messageOf, runAtOnce, type Work } from '@phasewire/core/internal';
import { isSchemaNamespace } from '@phasewire/schema/internal';
import type { StartTag, XmlElement } from '@phasewire/xml';
import { attributeOf, isElement, readTree, weightOfTag } from '@phasewire/xml/internal';
import { WSDL } from '../namespaces.js';

/** A WSDL or a schema that is part of a contract. */
export interface WsdlDocument {
  /** Its URL, or its name in a generated contract. */
  readonly location: string;
  /** How errors name it: a path, or a URL without credentials. */
  readonly label: string;
  readonly root: XmlElement;
  /** The document that each of its imports and includes led to. */
  readonly links: Map<XmlElement, WsdlDocument>;
}

/** About the memory that a contract takes for an element that defines something, or refers to it. */
const A_DEFINITION = 1400;

type Place = Pick<WsdlDocument, 'location' | 'label'>;

/** Parses one document. */
export function parseDocument(content: string | Uint8Array, place: Place): WsdlDocument {
  return runAtOnce(readDocument(content, place));
}

/** Like `parseDocument`, as work that can be done in slices. */
export function* readDocument(
  content: string | Uint8Array,
  place: Place,
  { meter, ...options }: { charset?: string | undefined; limits?: Limits; meter?: MemoryMeter } = {},
): Work<WsdlDocument> {
  try {
    const root = yield* readTree(content, { ...options, doctype: 'skip' }, meter, meter && weigh);
    return { ...place, root, links: new Map() };
  } catch (error) {
    const code = error instanceof PhasewireError ? error.code : 'INVALID_WSDL';
    throw new PhasewireError(code, `${place.label}: ${messageOf(error)}`, { cause: error });
  }
}

function weigh(tag: StartTag): number {
  const isDefinition =
    (attributeOf(tag, 'name') ?? attributeOf(tag, 'ref')) !== undefined || tag.local === 'any';
  return weightOfTag(tag) + (isDefinition ? A_DEFINITION : 0);
}

/** Whether an element is an `xs:schema`. */
export function isSchema({ local, namespace }: XmlElement): boolean {
  return local === 'schema' && isSchemaNamespace(namespace);
}

/** The children of a WSDL element that have a name, which is in WSDL's namespace unless another is given. */
export function wsdlChildren(parent: XmlElement, local: string, namespace = WSDL): XmlElement[] {
  return parent.nodes.filter(
    (node): node is XmlElement => isElement(node) && node.local === local && node.namespace === namespace,
  );
}

/** The schemas of a document: itself, or those among its types. */
export function schemasIn(root: XmlElement): XmlElement[] {
  return isSchema(root)
    ? [root]
    : wsdlChildren(root, 'types').flatMap((types) => types.children().filter(isSchema));
}

/** The attribute in which an import or an include gives its location. */
export function locationAttribute(link: XmlElement): string {
  return link.namespace === WSDL ? 'location' : 'schemaLocation';
}

/** A document's imports and includes that give a location. */
export function linksIn(root: XmlElement): XmlElement[] {
  const holders = [...schemasIn(root), ...wsdlChildren(root, 'types')];
  const ofSchemas = holders
    .flatMap((holder) => holder.children())
    .filter(({ local }) => ['import', 'include', 'redefine'].includes(local));
  return [...wsdlChildren(root, 'import'), ...ofSchemas].filter((link) =>
    link.attribute(locationAttribute(link))?.trim(),
  );
}

/** An error at an element of a document. */
export function errorAt(
  document: WsdlDocument,
  element: XmlElement,
  problem: string,
  code: ErrorCode = 'INVALID_WSDL',
): PhasewireError {
  return new PhasewireError(code, `${document.label}, line ${element.line}: ${problem}`);
}
