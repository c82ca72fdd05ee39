import type { XmlElement } from '@phasewire/xml';

const XSI_TYPE = '{http://www.w3.org/2001/XMLSchema-instance}type';
const PREFIXED_NAME = /^([^\s:]{1,256}):[^\s:]+$/;

/**
 * The prefixes that values in an element use, as `xsi:type` and a fault's code do. Exclusive canonicalization leaves
 * their declarations unsigned unless they are listed. The default namespace is the empty prefix.
 */
export function valuePrefixes(root: XmlElement): string[] {
  const prefixes = new Set<string>();
  // What was not parsed is our own tokens, which hold no names.
  for (const element of [root, ...root.findAll()].filter(({ line }) => line > 0)) {
    for (const value of [...element.attributes.map((attribute) => attribute.value), ...element.nodes]) {
      const prefix = typeof value === 'string' ? PREFIXED_NAME.exec(value.trim())?.[1] : undefined;
      if (prefix && prefix !== 'xml' && element.scope.namespaceOf(prefix) !== undefined) prefixes.add(prefix);
    }
    if (element.attribute(XSI_TYPE)?.includes(':') === false) prefixes.add('');
  }
  return [...prefixes].sort();
}
