import { limitExceeded, type Limits, PhasewireError, quote } from '@phasewire/core';
import { XSI_NAMESPACE } from '@phasewire/schema';
import { attributeOf, type QName, type XmlAttribute, XmlElement } from '@phasewire/xml';
import { PROTOCOLS } from './protocol.js';

const ENCODINGS = Object.values(PROTOCOLS).map(({ encoding }) => encoding);

/**
 * A copy of an element of an encoded Body in which each reference is replaced by what it refers to, so that the
 * literal codecs can read it. Values are trees, so a cycle is refused.
 */
export function expandReferences(element: XmlElement, body: XmlElement, limits: Limits): XmlElement {
  const targets = new Map<string, XmlElement>();
  for (const candidate of body.findAll()) {
    const id = encodingAttribute(candidate, 'id')?.value;
    if (id !== undefined && targets.has(id)) throw invalid(`has the id ${quote(id)} twice`);
    if (id !== undefined) targets.set(id, candidate);
  }
  const open = new Set<XmlElement>();
  const used = new Set<XmlElement>();
  const repeated = { elements: 0, text: 0 };

  const expand = (accessor: XmlElement): XmlElement => {
    const source = targetOf(accessor, targets);
    if (open.has(source)) {
      throw invalid(`has a cycle of references, through ${accessor.local}, which a value cannot have`);
    }
    if (open.add(source).size > limits.xmlDepth) {
      throw limitExceeded('The depth of the XML, with its references followed,', 'xmlDepth', limits.xmlDepth);
    }
    if (used.has(source)) count(source, repeated, limits);
    used.add(source);
    const copy = emptyCopy(source, accessor);
    copy.attributes = source.attributes.filter((attribute) => isData(attribute, source));
    for (const node of source.nodes) copy.append(node instanceof XmlElement ? expand(node) : node);
    open.delete(source);
    return copy;
  };
  return expand(element);
}

/** An element's attributes and prefixes under another name, without its content. */
export function emptyCopy(
  source: XmlElement,
  { namespace, local, prefix }: QName & { prefix: string },
): XmlElement {
  const { kind, attributes, scope, declarations, line } = source;
  return XmlElement.fromTag({ kind, attributes, scope, declarations, line, namespace, local, prefix });
}

/** Counts what is copied a second time. That is what lets a small message grow. */
function count(
  source: XmlElement,
  repeated: { elements: number; text: number },
  { repeatedElements, bodySize }: Limits,
): void {
  for (const node of source.nodes) if (typeof node === 'string') repeated.text += node.length;
  for (const { value } of source.attributes) repeated.text += value.length;
  if (++repeated.elements > repeatedElements) {
    throw limitExceeded(
      'The number of elements that references repeat',
      'repeatedElements',
      repeatedElements,
    );
  }
  if (repeated.text > bodySize) {
    throw limitExceeded('The size of the text that references repeat', 'bodySize', bodySize);
  }
}

/** SOAP 1.1 writes href="#a" and SOAP 1.2 enc:ref="a", to which PHP adds the "#". */
function targetOf(accessor: XmlElement, targets: ReadonlyMap<string, XmlElement>): XmlElement {
  const href = attributeOf(accessor, 'href');
  const reference = href?.startsWith('#')
    ? href
    : accessor.attributes.find(({ local, namespace }) => local === 'ref' && ENCODINGS.includes(namespace))
        ?.value;
  if (reference === undefined) return accessor;
  const target = targets.get(reference.replace(/^#/, ''));
  if (!target) throw invalid(`refers to ${quote(reference)}, which it does not have`);
  return target;
}

function encodingAttribute({ attributes }: XmlElement, name: string): XmlAttribute | undefined {
  return attributes.find(
    ({ local, namespace }) => local === name && (namespace === '' || ENCODINGS.includes(namespace)),
  );
}

function isData({ namespace, local, value }: XmlAttribute, owner: XmlElement): boolean {
  if (ENCODINGS.includes(namespace)) {
    const isSparse = local === 'position' || (local === 'offset' && value.trim() !== '[0]');
    const isGrid =
      (local === 'arrayType' && /,[^[]*$/.test(value)) || (local === 'arraySize' && /\S\s+\S/.test(value));
    if (isSparse || isGrid) {
      throw new PhasewireError(
        'UNSUPPORTED',
        `${isGrid ? 'Multi-dimensional' : 'Sparse'} arrays are not supported (${owner.local})`,
      );
    }
    return false;
  }
  // Struct says only that it is one.
  const type = namespace === XSI_NAMESPACE && local === 'type' ? owner.scope.resolve(value) : undefined;
  if (type?.local === 'Struct' && ENCODINGS.includes(type.namespace)) return false;
  return namespace !== '' || (local !== 'id' && !(local === 'href' && value.startsWith('#')));
}

function invalid(problem: string): PhasewireError {
  return new PhasewireError('INVALID_REFERENCE', `The encoded Body ${problem}`);
}
