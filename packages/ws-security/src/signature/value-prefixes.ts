import type { Work } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { attributeOf, isElement, visitTree } from '@phasewire/xml/internal';
import { refusal } from '../vocabulary.js';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const PREFIXED_NAME = /^([^\s:]{1,256}):[^\s:]+$/;

/** A list of more would be refused by its receiver, and would take long to sort. */
const MOST_PREFIXES = 50_000;

/**
 * The prefixes that values in an element use, as `xsi:type` and a fault's code do. Exclusive canonicalization leaves
 * their declarations unsigned unless they are listed. The default namespace is the empty prefix.
 */
export function* valuePrefixes(root: XmlElement): Work<string[]> {
  const prefixes = new Set<string>();
  const note = (value: string, { scope }: XmlElement): void => {
    const prefix = PREFIXED_NAME.exec(value.trim())?.[1];
    if (!prefix || prefix === 'xml' || scope.namespaceOf(prefix) === undefined) return;
    if (prefixes.add(prefix).size > MOST_PREFIXES) {
      throw refusal(
        `The message is not sent: its values use over ${MOST_PREFIXES} prefixes, which a signature must list`,
      );
    }
  };
  // What was not parsed is our own tokens, which hold no names.
  yield* visitTree(root, (node, parent) => {
    if (typeof node === 'string' && parent?.line) note(node, parent);
    if (!isElement(node) || node.line === 0) return;
    for (const { value } of node.attributes) note(value, node);
    if (attributeOf(node, 'type', XSI)?.includes(':') === false) prefixes.add('');
  });
  return [...prefixes].sort();
}
