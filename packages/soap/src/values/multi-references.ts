import { type Limits, PhasewireError } from '@phasewire/core';
import { limitExceeded, type MemoryMeter, quote, shortName, type Work } from '@phasewire/core/internal';
import { type QName, XmlElement, type XmlNode } from '@phasewire/xml';
import {
  adopt,
  attributeOf,
  isElement,
  TREE_WEIGHTS,
  visitTree,
  weightOfList,
} from '@phasewire/xml/internal';
import { encodingAttribute, isData, referenceOf } from './encoding-attributes.js';

/** The nodes and attributes that are copied between two pauses. */
const SLICE = 1024;

/** The memory that an element takes among the targets, and among those that have been used. */
const A_TARGET = 120;

/** The elements that references may lead to, by their ids. */
export type Targets = ReadonlyMap<string, XmlElement>;

/** How references are followed. */
export interface Expansion {
  readonly targets: Targets;
  readonly limits: Limits;
  readonly meter: MemoryMeter;
  /** Picks the elements that are not wanted. */
  readonly isLeftOut?: ((element: XmlElement) => boolean) | undefined;
}

/** An element that is being copied. */
interface Open {
  readonly source: XmlElement;
  readonly nodes: readonly XmlNode[];
  readonly copy: XmlElement;
  readonly copied: XmlNode[];
  /** Whether it has been copied before. */
  readonly isRepeated: boolean;
  done: number;
}

/**
 * A copy of an element of an encoded Body in which each reference is replaced by what it refers to, so that the
 * literal codecs can read it. Values are trees, so a cycle is refused.
 */
export function* expandReferences(element: XmlElement, expansion: Expansion): Work<XmlElement> {
  const { meter, isLeftOut } = expansion;
  const copier = new Copier(expansion);
  const copy = copier.enter(element);
  for (let steps = 0, open; (open = copier.open.at(-1)); steps++) {
    const node = open.nodes[open.done++];
    if (node === undefined) {
      meter.take(weightOfList(open.copied));
      // A list that has grown has room to spare.
      adopt(open.copy, open.copied.slice());
      copier.open.pop();
    } else if (typeof node === 'string') open.copied.push(node);
    else if (isElement(node) && !isLeftOut?.(node)) {
      open.copied.push(copier.enter(node));
      steps += node.attributes.length + (copier.open.at(-1)?.source.attributes.length ?? 0);
    }
    if (steps < SLICE) continue;
    steps = 0;
    yield;
  }
  return copy;
}

class Copier {
  readonly open: Open[] = [];
  /** Those with an id that have been copied. Any other is copied again only with its parent. */
  readonly #used = new Set<XmlElement>();
  readonly #repeated = { elements: 0, text: 0 };

  constructor(private readonly expansion: Expansion) {}

  /** Opens an accessor, or what it refers to, and gives its copy, which is still empty. */
  enter(accessor: XmlElement): XmlElement {
    const { limits, meter } = this.expansion;
    const source = targetOf(accessor, this.expansion);
    const isInRepeated = this.open.at(-1)?.isRepeated === true;
    const isUsed = this.#used.has(source);
    if (isUsed && this.open.some((open) => open.source === source)) {
      throw invalid(
        `has a cycle of references, through ${shortName(accessor.local)}, which a value cannot have`,
      );
    }
    if (this.open.length >= limits.xmlDepth) {
      throw limitExceeded('The depth of the XML, with its references followed,', 'xmlDepth', limits.xmlDepth);
    }
    if (isInRepeated && source !== accessor) this.#repeated.text += lengthOfAttributes(accessor);
    if (isUsed || isInRepeated) count(source, this.#repeated, limits);
    if (encodingAttribute(source, 'id')) this.#used.add(source);
    const data = source.attributes.filter((attribute) => isData(attribute, source));
    const isSame = data.length === source.attributes.length;
    meter.take(TREE_WEIGHTS.element + (isSame ? 0 : TREE_WEIGHTS.list + TREE_WEIGHTS.place * data.length));
    const copy = source === accessor ? XmlElement.fromTag(source) : emptyCopy(source, accessor);
    if (!isSame) copy.attributes = data.slice();
    this.open.push({
      source,
      nodes: source.nodes,
      copy,
      copied: [],
      isRepeated: isUsed || isInRepeated,
      done: 0,
    });
    return copy;
  }
}

/** The elements inside one that have an id. */
export function* targetsIn(root: XmlElement, { xmlNameSize }: Limits, meter: MemoryMeter): Work<Targets> {
  const targets = new Map<string, XmlElement>();
  yield* visitTree(root, (node) => {
    if (node === root || !isElement(node)) return;
    const id = encodingAttribute(node, 'id')?.value;
    // Nothing can refer to a longer one, and V8 would compare very long keys with each other one by one.
    if (id === undefined || id.length > xmlNameSize) return;
    if (targets.has(id)) throw invalid(`has the id ${quote(id)} twice`);
    meter.take(A_TARGET);
    targets.set(id, node);
  });
  return targets;
}

/** Whether an element, or one inside it, refers to another. */
export function* hasReferences(element: XmlElement): Work<boolean> {
  let isFound = false;
  yield* visitTree(element, (node) => (isFound ||= isElement(node) && referenceOf(node) !== undefined));
  return isFound;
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
  repeated.text += lengthOfAttributes(source);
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

function lengthOfAttributes({ attributes }: XmlElement): number {
  return attributes.reduce(
    (length, { local, value }) => length + local.length + '=""'.length + value.length,
    0,
  );
}

function targetOf(accessor: XmlElement, { targets, limits }: Expansion): XmlElement {
  const reference = referenceOf(accessor);
  if (reference !== undefined && reference.length > limits.xmlNameSize) {
    throw limitExceeded('The length of a reference', 'xmlNameSize', limits.xmlNameSize);
  }
  const target = reference === undefined ? accessor : targets.get(reference.replace(/^#/, ''));
  if (!target) throw invalid(`refers to ${quote(reference ?? '')}, which it does not have`);
  // Either would otherwise be read as an empty value.
  if (reference !== undefined && referenceOf(target) !== undefined) {
    throw invalid(`refers to ${quote(reference)}, which is a reference and not a value`);
  }
  const outside = target.nodes.length === 0 ? attributeOf(target, 'href') : undefined;
  // The codecs find the part that a cid: URL names.
  if (outside !== undefined && !/^\s*cid:/i.test(outside)) {
    throw invalid(`refers to ${quote(outside, 200)}, which is outside it`);
  }
  return target;
}

function invalid(problem: string): PhasewireError {
  return new PhasewireError('INVALID_REFERENCE', `The encoded Body ${problem}`);
}
