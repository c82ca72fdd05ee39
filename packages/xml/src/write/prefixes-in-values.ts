import type { Work } from '@phasewire/core/internal';
import type { StartTag } from '../read/events.js';
import type { NamespaceScope } from '../namespace-scope.js';

const PREFIX_IN_VALUE = /(?<![\p{L}\p{M}\p{N}_.\xb7-])([\p{L}_][\p{L}\p{M}\p{N}_.\xb7-]{0,255}):/gu;

/** The characters that are searched between two pauses. A node counts as four. */
const PIECE = 16 * 1024;

/** Room for the longest prefix, whose characters may be surrogate pairs. */
const OVERLAP = 520;

/** Up to this many nodes, and characters in a value, are searched at a glance. */
const FEW = 256;

type Holder = StartTag & { readonly nodes: readonly unknown[] };

/** Whether an element is small, and plainly has no prefix in its attributes or its own text. */
export function plainlyHasNoPrefixes({ attributes, nodes }: Holder): boolean {
  return nodes.length <= FEW && nodes.every(isPlain) && attributes.every(({ value }) => isPlain(value));
}

function isPlain(value: unknown): boolean {
  return typeof value !== 'string' || (value.length <= FEW && !value.includes(':'));
}

/** The declared prefixes that an element's attributes and its own text may use. */
export function* prefixesInValues(element: Holder): Work<Set<string>> {
  const used = new Set<string>();
  let searched = 0;
  for (const values of [element.attributes.map(({ value }) => value), element.nodes]) {
    for (const value of values) {
      const text = typeof value === 'string' && value.includes(':') ? value : '';
      for (let start = 0; start === 0 || start < text.length; start += PIECE) {
        if (text !== '') searchPiece(text, start, element.scope, used);
        if ((searched += 4 + Math.min(text.length, PIECE)) < PIECE) continue;
        searched = 0;
        yield;
      }
    }
  }
  return used;
}

function searchPiece(text: string, start: number, scope: NamespaceScope, used: Set<string>): void {
  // The character before the piece says whether a name starts with it.
  const before = Math.min(start, 2);
  const piece = text.slice(start - before, start + PIECE + OVERLAP);
  for (const { index, 1: prefix = '' } of piece.matchAll(PREFIX_IN_VALUE)) {
    if (index >= before && !used.has(prefix) && scope.namespaceOf(prefix) !== undefined) used.add(prefix);
  }
}
