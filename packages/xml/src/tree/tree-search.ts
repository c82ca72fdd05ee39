// Ways to look through a tree that a peer has sent, and that may have millions of nodes.
import type { MemoryMeter, Work } from '@phasewire/core/internal';
import type { XmlElement, XmlNode } from './element.js';
import { textBehind } from './stand-in.js';

/** The nodes and attributes between two pauses. */
const SLICE = 1024;

/** Shows `visit` an element and every node inside it, in document order. */
export function* visitTree(
  root: XmlElement,
  visit: (node: XmlNode, parent: XmlElement | undefined) => void,
): Work {
  visit(root, root.parent);
  const open = [{ element: root, nodes: root.nodes, done: 0 }];
  for (let steps = 0, innermost; (innermost = open.at(-1)); steps++) {
    const node = innermost.nodes[innermost.done++];
    if (node === undefined) open.pop();
    else visit(node, innermost.element);
    if (isElement(node)) {
      open.push({ element: node, nodes: node.nodes, done: 0 });
      steps += node.attributes.length;
    }
    if (steps < SLICE) continue;
    steps = 0;
    yield;
  }
}

/** The elements inside one, at any depth, that pass a test. */
export function* findInTree(root: XmlElement, test: (element: XmlElement) => boolean): Work<XmlElement[]> {
  const found: XmlElement[] = [];
  yield* visitTree(root, (node) => {
    if (node !== root && isElement(node) && test(node)) found.push(node);
  });
  return found;
}

/** Whether a node is an element. */
export function isElement(node: XmlNode | undefined): node is XmlElement {
  return typeof node === 'object' && node.kind === 'element';
}

/** The first characters of an element's `text`. No more than those are ever joined. */
export function startOfText(element: XmlElement, length: number): string {
  let text = '';
  everyText(element, (piece) => (text += piece.slice(0, length - text.length)).length < length);
  return text;
}

/** An element's `text`, or undefined if it has more than `most` characters. */
export function textWithin(element: XmlElement, most: number): string | undefined {
  const text = startOfText(element, most + 1);
  return text.length > most ? undefined : text;
}

/** An element's `text`. The copy that joining its pieces makes is counted. */
export function countedText(element: XmlElement, meter: MemoryMeter): string {
  const pieces: string[] = [];
  everyText(element, (piece) => {
    if (pieces.push(piece) > 1) meter.take(8 + 2 * piece.length);
    return true;
  });
  return pieces.join('');
}

function everyText(element: XmlElement, test: (piece: string) => boolean): boolean {
  for (const node of element.nodes) {
    const text = isElement(node) ? textBehind(node) : node;
    if (typeof text === 'string' && text !== '' && !test(text)) return false;
    if (text === undefined && isElement(node) && !everyText(node, test)) return false;
  }
  return true;
}
