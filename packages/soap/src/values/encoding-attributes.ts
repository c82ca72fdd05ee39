// What the attributes of the SOAP encoding say of an element.
import { PhasewireError } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';
import { XSI_NAMESPACE } from '@phasewire/schema/internal';
import type { XmlAttribute, XmlElement } from '@phasewire/xml';
import { attributeOf, isElement } from '@phasewire/xml/internal';
import { PROTOCOLS } from '../envelope/protocol.js';

const ENCODINGS = Object.values(PROTOCOLS).map(({ encoding }) => encoding);

/** Whether a child of an encoded Body is not there only to be referred to (SOAP 1.1, 5.6). */
export function isRoot(element: XmlElement): boolean {
  return saysRoot(element) ?? !encodingAttribute(element, 'id');
}

/** The child of an encoded Body at which its values start. */
export function firstRootOf({ nodes }: XmlElement): XmlElement | undefined {
  const first = (test: (element: XmlElement) => boolean): XmlElement | undefined =>
    nodes.find((node): node is XmlElement => isElement(node) && test(node));
  return first(isRoot) ?? first((element) => saysRoot(element) !== false);
}

function saysRoot(element: XmlElement): boolean | undefined {
  const said = attributeOf(element, 'root', PROTOCOLS['1.1'].encoding)?.trim();
  return said === undefined ? undefined : said !== '0' && said !== 'false';
}

/** SOAP 1.1 writes href="#a" and SOAP 1.2 enc:ref="a", to which PHP adds the "#". */
export function referenceOf(accessor: XmlElement): string | undefined {
  const href = attributeOf(accessor, 'href');
  if (href?.startsWith('#')) return href;
  return accessor.attributes.find(({ local, namespace }) => local === 'ref' && ENCODINGS.includes(namespace))
    ?.value;
}

/** An attribute of the encoding, which SOAP 1.1 writes without a namespace. */
export function encodingAttribute({ attributes }: XmlElement, name: string): XmlAttribute | undefined {
  return attributes.find(
    ({ local, namespace }) => local === name && (namespace === '' || ENCODINGS.includes(namespace)),
  );
}

/** Whether an attribute belongs to a value, and not to its encoding. */
export function isData({ namespace, local, value }: XmlAttribute, owner: XmlElement): boolean {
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
