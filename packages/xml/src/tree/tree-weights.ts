// What a tree counts against `limits.workingMemory`.
import type { Work } from '@phasewire/core/internal';
import type { XmlElement, XmlNode } from './element.js';
import type { StartTag } from '../read/events.js';
import { SLICE } from '../scanner/input.js';
import { visitTree } from './tree-search.js';

/** The bytes that V8 takes for the objects of a tree, without the characters, which the scanner counts. */
export const WEIGHTS = {
  element: 112,
  list: 48,
  place: 8,
  text: 32,
  comment: 72,
  instruction: 136,
  attribute: 96,
  declarations: 200,
  declaration: 56,
};

/** What an empty element takes that is made of a tag. */
export function weightOf({ attributes, declarations }: StartTag): number {
  const ofAttributes = attributes.length > 0 ? WEIGHTS.list + WEIGHTS.attribute * attributes.length : 0;
  const ofDeclarations = declarations ? WEIGHTS.declarations + WEIGHTS.declaration * declarations.size : 0;
  return WEIGHTS.element + ofAttributes + ofDeclarations;
}

/** What an element's list of nodes takes. One text needs none. */
export function weightOfList(nodes: readonly XmlNode[]): number {
  const isListed = nodes.length > 1 || typeof nodes[0] === 'object';
  return isListed ? WEIGHTS.list + WEIGHTS.place * nodes.length : 0;
}

/** The least that reading a text has counted. A long one came in pieces, and has room for a copy of the whole. */
export function weightOfText({ length }: string): number {
  return WEIGHTS.text + (length > 2 * SLICE ? 2 : 1) * length;
}

/** The least that reading the content of an element has counted, for whoever lets go of it. */
export function* weighContent(root: XmlElement): Work<number> {
  let weight = -weightOf(root);
  yield* visitTree(root, (node) => {
    if (typeof node === 'string') weight += weightOfText(node);
    else if (node.kind === 'element') weight += weightOf(node) + weightOfList(node.nodes);
  });
  return weight;
}
