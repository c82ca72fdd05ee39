import { formatName, parseName, type QName, type XmlWriter } from '@phasewire/xml';
import { PreparedName, sameName, XMLNS_NAMESPACE } from '@phasewire/xml/internal';
import { admits, type ComplexType, isSwaRef, XSI_NAMESPACE } from '../../model.js';
import type { Properties } from '../../shape/occurrences.js';
import { shapeOf } from '../../shape/shape.js';
import { at, expected, ValueError } from '../../value-error.js';
import { swaRefCodec } from '../binary-content.js';
import { declaredCodec, impliedValue } from '../declared-value.js';
import type { Writing } from './writing.js';

/** Works out how an object's attributes are written on the element that has just been started. */
export function attributesWriter(type: ComplexType): (writing: Writing, object: Properties) => void {
  const declared = shapeOf(type).attributes.map(({ key, attribute }) => ({
    key,
    attribute,
    name: new PreparedName(attribute.name),
    codec: isSwaRef(attribute.type) ? undefined : declaredCodec(attribute.type, attribute, true, 'attribute'),
  }));
  return (writing, object) => {
    const { writer, options } = writing;
    for (const { key, attribute, name, codec = swaRefCodec(options.binary) } of declared) {
      try {
        const given = object[key];
        const value =
          given === undefined && attribute.required ? impliedValue(attribute.type, attribute) : given;
        if (value !== undefined) writer.attribute(name, codec.format(value, writer));
        else if (attribute.required) throw new ValueError('the attribute is required, but missing');
        if (codec.isSlow) writing.pauseSoon();
      } catch (error) {
        throw at(error, key);
      }
    }
    if (type.anyAttribute && object.$attributes !== undefined) writeOthers(type, object.$attributes, writer);
  };
}

function writeOthers(type: ComplexType, others: unknown, writer: XmlWriter): void {
  if (typeof others !== 'object' || others === null || Array.isArray(others) || others instanceof Map) {
    throw expected('an object', others).within('$attributes');
  }
  const written = new Set(['xmlns']);
  for (const [key, value] of Object.entries(others)) {
    if (value === undefined) continue;
    const name = otherName(key);
    const isTaken =
      written.has(formatName(name)) ||
      name.namespace === XMLNS_NAMESPACE ||
      name.namespace === XSI_NAMESPACE ||
      type.attributes.some((own) => sameName(own.name, name));
    if (isTaken || !type.anyAttribute || !admits(type.anyAttribute, name.namespace)) {
      throw new ValueError(`the attribute ${key} is not allowed here`).within('$attributes');
    }
    if (typeof value !== 'string') throw at(expected('a string', value), '$attributes', key);
    written.add(formatName(name));
    writer.attribute(name, value);
  }
}

function otherName(key: string): QName {
  try {
    return parseName(key);
  } catch (error) {
    throw at(error, '$attributes');
  }
}
