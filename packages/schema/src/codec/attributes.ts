import { shortName } from '@phasewire/core/internal';
import {
  formatName,
  parseName,
  type QName,
  type StartTag,
  type XmlAttribute,
  type XmlWriter,
} from '@phasewire/xml';
import { sameName, XMLNS_NAMESPACE } from '@phasewire/xml/internal';
import { admits, type AttributeDeclaration, type ComplexType, isSwaRef, XSI_NAMESPACE } from '../model.js';
import type { Properties } from '../shape/occurrences.js';
import type { Shape } from '../shape/shape.js';
import type { TextCodec } from '../simple/text-codec.js';
import { at, expected, ValueError } from '../value-error.js';
import { swaRefCodec } from './binary-content.js';
import { declaredCodec, impliedValue } from './declared-value.js';
import type { DecodeOptions } from './options.js';
import type { Encoding } from './write-children.js';

/** Reads a tag's attributes into an object. */
export function readAttributes(
  type: ComplexType,
  shape: Shape,
  tag: StartTag,
  object: Properties,
  options: DecodeOptions,
): void {
  for (const { key, attribute } of shape.attributes) {
    const given = tag.attributes.find((candidate) => sameName(candidate, attribute.name));
    try {
      const value = given
        ? codecOf(attribute, options).parse(given.value, tag.scope)
        : impliedValue(attribute.type, attribute);
      if (value !== undefined) object[key] = value;
      if (!given && attribute.required && options.missing !== 'allow') throw missing();
    } catch (error) {
      throw at(error, key);
    }
  }
  for (const given of tag.attributes) {
    if (given.namespace === XSI_NAMESPACE || type.attributes.some(({ name }) => sameName(name, given))) {
      continue;
    }
    if (type.anyAttribute && admits(type.anyAttribute, given.namespace)) keepOther(object, given);
    else refuseUnknown(given, options);
  }
}

/** Attributes in a namespace belong to other specifications (wsu:Id, soap:actor), so only bare ones can be unknown. */
export function refuseUnknown(attribute: XmlAttribute, options: DecodeOptions): void {
  if (attribute.namespace !== '' || options.unknown === 'skip') return;
  throw new ValueError(`the attribute ${shortName(attribute.local)} is not expected here`);
}

function codecOf(
  attribute: AttributeDeclaration,
  options: Pick<DecodeOptions, 'binary' | 'facets'>,
): TextCodec {
  if (isSwaRef(attribute.type)) return swaRefCodec(options.binary);
  return declaredCodec(attribute.type, attribute, options.facets !== 'allow', 'attribute');
}

function keepOther(object: Properties, attribute: XmlAttribute): void {
  const property = { value: attribute.value, enumerable: true, writable: true, configurable: true };
  // Defined and not assigned, because an attribute may be called __proto__.
  Object.defineProperty((object.$attributes ??= {}), formatName(attribute), property);
}

/** Writes an object's attributes on the element that has just been started. */
export function writeAttributes(
  type: ComplexType,
  shape: Shape,
  object: Properties,
  { writer, options }: Encoding,
): void {
  for (const { key, attribute } of shape.attributes) {
    try {
      const value =
        object[key] === undefined && attribute.required
          ? impliedValue(attribute.type, attribute)
          : object[key];
      if (value !== undefined) {
        writer.attribute(attribute.name, codecOf(attribute, options).format(value, writer));
      } else if (attribute.required) throw missing();
    } catch (error) {
      throw at(error, key);
    }
  }
  if (type.anyAttribute && object.$attributes !== undefined) writeOthers(type, object.$attributes, writer);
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

function missing(): ValueError {
  return new ValueError('the attribute is required, but missing');
}
