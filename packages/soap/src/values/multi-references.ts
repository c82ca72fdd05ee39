import { type Limits, PhasewireError } from '@phasewire/core';
import { limitExceeded, quote, shortName } from '@phasewire/core/internal';
import { XSI_NAMESPACE } from '@phasewire/schema/internal';
import { type QName, type XmlAttribute, XmlElement } from '@phasewire/xml';
import { attributeOf } from '@phasewire/xml/internal';
import { PROTOCOLS } from '../envelope/protocol.js';

const ENCODINGS = Object.values(PROTOCOLS).map(({ encoding }) => encoding);

/**
 * A copy of an element of an encoded Body in which each reference is replaced by what it refers to, so that the
 * literal codecs can read it. Values are trees, so a cycle is refused. `leftOut` has elements that are not wanted.
 */
export function expandReferences(
  element: XmlElement,
  body: XmlElement,
  limits: Limits,
  leftOut: ReadonlySet<XmlElement> = new Set(),
): XmlElement {
  const targets = targetsIn(body);
  const open = new Set<XmlElement>();
  const used = new Set<XmlElement>();
  const repeated = { elements: 0, text: 0 };

  const expand = (accessor: XmlElement): XmlElement => {
    const source = targetOf(accessor, targets);
    if (open.has(source)) {
      throw invalid(
        `has a cycle of references, through ${shortName(accessor.local)}, which a value cannot have`,
      );
    }
    if (open.add(source).size > limits.xmlDepth) {
      throw limitExceeded('The depth of the XML, with its references followed,', 'xmlDepth', limits.xmlDepth);
    }
    if (used.has(source)) count(source, repeated, limits);
    used.add(source);
    const copy = source === accessor ? XmlElement.fromTag(source) : emptyCopy(source, accessor);
    copy.attributes = source.attributes.filter((attribute) => isData(attribute, source));
    for (const node of source.nodes) {
      if (typeof node === 'string') copy.append(node);
      else if (node instanceof XmlElement && !leftOut.has(node)) copy.append(expand(node));
    }
    open.delete(source);
    return copy;
  };
  return expand(element);
}

/** Whether an element, or one inside it, refers to another. */
export function hasReferences(element: XmlElement): boolean {
  return [element, ...element.findAll()].some((accessor) => referenceOf(accessor) !== undefined);
}

/** The children of an encoded Body that are not there only to be referred to (SOAP 1.1, 5.6). */
export function rootsOf(body: XmlElement): XmlElement[] {
  const saysRoot = (element: XmlElement): string | undefined =>
    attributeOf(element, 'root', PROTOCOLS['1.1'].encoding)?.trim();
  const candidates = body.children().filter((element) => !['0', 'false'].includes(saysRoot(element) ?? ''));
  const roots = candidates.filter(
    (element) => saysRoot(element) !== undefined || !encodingAttribute(element, 'id'),
  );
  return roots.length > 0 ? roots : candidates.slice(0, 1);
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
  // Comments and the names of attributes are not values, but each visit costs time for them too.
  for (const node of source.nodes) {
    if (typeof node === 'string') repeated.text += node.length;
    else if (!(node instanceof XmlElement)) repeated.text += '<!---->'.length;
  }
  for (const { local, value } of source.attributes) repeated.text += `${local}=""`.length + value.length;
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

function targetsIn(body: XmlElement): Map<string, XmlElement> {
  const targets = new Map<string, XmlElement>();
  for (const candidate of body.findAll()) {
    const id = encodingAttribute(candidate, 'id')?.value;
    if (id !== undefined && targets.has(id)) throw invalid(`has the id ${quote(id)} twice`);
    if (id !== undefined) targets.set(id, candidate);
  }
  return targets;
}

/** SOAP 1.1 writes href="#a" and SOAP 1.2 enc:ref="a", to which PHP adds the "#". */
function referenceOf(accessor: XmlElement): string | undefined {
  const href = attributeOf(accessor, 'href');
  if (href?.startsWith('#')) return href;
  return accessor.attributes.find(({ local, namespace }) => local === 'ref' && ENCODINGS.includes(namespace))
    ?.value;
}

function targetOf(accessor: XmlElement, targets: ReadonlyMap<string, XmlElement>): XmlElement {
  const reference = referenceOf(accessor);
  const target = reference === undefined ? accessor : targets.get(reference.replace(/^#/, ''));
  if (!target) throw invalid(`refers to ${quote(reference ?? '')}, which it does not have`);
  // Either would otherwise be read as an empty value.
  if (reference !== undefined && referenceOf(target) !== undefined) {
    throw invalid(`refers to ${quote(reference)}, which is a reference and not a value`);
  }
  const outside = target.nodes.length === 0 ? attributeOf(target, 'href') : undefined;
  if (outside !== undefined) throw invalid(`refers to ${quote(outside, 200)}, which is outside it`);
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
      (local === 'arrayType' && value.includes(',')) || (local === 'arraySize' && /\S\s+\S/.test(value));
    if (isSparse || isGrid) {
      throw new PhasewireError(
        'UNSUPPORTED',
        `${isGrid ? 'Multi-dimensional' : 'Sparse'} arrays are not supported (${shortName(owner.local)})`,
      );
    }
    return false;
  }
  // Struct says only that it is one.
  const type = namespace === XSI_NAMESPACE && local === 'type' ? owner.scope.resolve(value) : undefined;
  if (type?.local === 'Struct' && ENCODINGS.includes(type.namespace)) return false;
  return namespace !== '' || local !== 'id';
}

function invalid(problem: string): PhasewireError {
  return new PhasewireError('INVALID_REFERENCE', `The encoded Body ${problem}`);
}
