import { types } from 'node:util';
import { formatName, parseName, type QName } from '@phasewire/xml';
import { PreparedName, sameName, XMLNS_NAMESPACE } from '@phasewire/xml/internal';
import { admits, type ComplexType, isSwaRef, XSI_NAMESPACE } from '../../model.js';
import type { Properties } from '../../shape/occurrences.js';
import { shapeOf } from '../../shape/shape.js';
import { at, expected, MissingError, ValueError } from '../../value-error.js';
import { swaRefCodec } from '../binary-content.js';
import { declaredCodec, impliedValue } from '../declared-value.js';
import type { LateAttribute } from './tasks.js';
import type { Writing } from './writing.js';

/** A value of more characters is left to be written in pieces, and so are the attributes after it. */
const LONG = 4096;

/** Works out how an object's attributes are written on the element that has just been started. It gives those that are left. */
export function attributesWriter(
  type: ComplexType,
): (writing: Writing, object: Properties) => LateAttribute[] | undefined {
  const declared = shapeOf(type).attributes.map(({ key, attribute }) => ({
    key,
    attribute,
    name: new PreparedName(attribute.name),
    codec: isSwaRef(attribute.type) ? undefined : declaredCodec(attribute.type, attribute, true, 'attribute'),
  }));
  return (writing, object) => {
    const { writer, options } = writing;
    let late: LateAttribute[] | undefined;
    for (const { key, attribute, name, codec = swaRefCodec(options.binary) } of declared) {
      try {
        const given = object[key];
        const value =
          given === undefined && attribute.required ? impliedValue(attribute.type, attribute) : given;
        if (value !== undefined) {
          const text = codec.format(value, writer);
          if (late ?? text.length > LONG) (late ??= []).push({ name, text, path: [key] });
          else writer.attribute(name, text);
        } else if (attribute.required && !options.omitRequired) {
          throw new MissingError('the attribute is required, but missing');
        }
        if (codec.isSlow) writing.pauseSoon();
      } catch (error) {
        throw at(error, key);
      }
    }
    if (!type.anyAttribute || object.$attributes === undefined) return late;
    for (const other of othersOf(type, object.$attributes)) {
      if (late ?? other.text.length > LONG) (late ??= []).push(other);
      else writer.attribute(other.name, other.text);
    }
    return late;
  };
}

function* othersOf(type: ComplexType, others: unknown): Iterable<LateAttribute> {
  if (typeof others !== 'object' || others === null || Array.isArray(others) || types.isMap(others)) {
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
    yield { name, text: value, path: ['$attributes', key] };
  }
}

function otherName(key: string): QName {
  try {
    return parseName(key);
  } catch (error) {
    throw at(error, '$attributes');
  }
}
