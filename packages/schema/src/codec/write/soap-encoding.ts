import type { QName, XmlWriter } from '@phasewire/xml';
import {
  ANY_TYPE,
  type ElementDeclaration,
  ENCODING_NAMESPACE,
  XSD_NAMESPACE,
  type XsType,
} from '../../model.js';

/** The name that `xsi:type` gives a type in the SOAP encoding: its own, or that of the nearest type it restricts. */
export function encodedTypeName(type: XsType, encoding: string): QName | undefined {
  if (type.kind === 'complex') {
    // WSDLs name the Array of SOAP 1.1 in both versions.
    const isPlainArray = type.arrayItem && (!type.name || type.name.namespace === ENCODING_NAMESPACE);
    if (isPlainArray) return { namespace: encoding, local: 'Array' };
    return type === ANY_TYPE ? undefined : type.name;
  }
  return type.name ?? (type.variety === 'restriction' ? encodedTypeName(type.base, encoding) : undefined);
}

/** Says what an array holds, and how many if that is known (SOAP 1.1, 5.4.2; SOAP 1.2 Part 2, 3.1.4 and 3.1.6). */
export function writeArrayType(
  item: ElementDeclaration,
  length: number | undefined,
  writer: XmlWriter,
  encoding: string,
): void {
  const itemType = writer.qualify(
    encodedTypeName(item.type, encoding) ?? { namespace: XSD_NAMESPACE, local: 'anyType' },
  );
  if (encoding === ENCODING_NAMESPACE) {
    writer.attribute({ namespace: encoding, local: 'arrayType' }, `${itemType}[${length ?? ''}]`);
  } else {
    writer.attribute({ namespace: encoding, local: 'itemType' }, itemType);
    writer.attribute({ namespace: encoding, local: 'arraySize' }, String(length ?? '*'));
  }
}
