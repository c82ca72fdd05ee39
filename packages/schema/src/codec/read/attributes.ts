import { shortName } from '@phasewire/core/internal';
import { formatName, type XmlAttribute } from '@phasewire/xml';
import { intern, sameName } from '@phasewire/xml/internal';
import { admits, type AttributeDeclaration, type ComplexType, isSwaRef, XSI_NAMESPACE } from '../../model.js';
import type { Properties } from '../../shape/occurrences.js';
import { shapeOf } from '../../shape/shape.js';
import type { TextCodec } from '../../simple/text-codec.js';
import { at, ValueError } from '../../value-error.js';
import { swaRefCodec } from '../binary-content.js';
import { declaredCodec, impliedValue } from '../declared-value.js';
import type { DecodeOptions } from '../options.js';
import { type Reading, type Tag, WEIGHTS } from './reading.js';
import { parseCounted } from './text-readers.js';

/** Reads a tag's attributes into an object. */
export type ReadAttributes = (reading: Reading, tag: Tag, object: Properties) => void;

/** A declared attribute. Its name is interned, as a scanner's are. A swaRef has no codecs until there is a message. */
interface Declared {
  readonly key: string;
  readonly local: string;
  readonly namespace: string;
  readonly attribute: AttributeDeclaration;
  readonly codecs: { readonly checking: TextCodec; readonly trusting: TextCodec } | undefined;
}

const compiled = new WeakMap<ComplexType, ReadAttributes>();

/** How the attributes of a type are read, worked out once. */
export function attributesOf(type: ComplexType): ReadAttributes {
  let read = compiled.get(type);
  if (!read) compiled.set(type, (read = compileAttributes(type)));
  return read;
}

function compileAttributes(type: ComplexType): ReadAttributes {
  const declared = shapeOf(type).attributes.map(({ key, attribute }): Declared => {
    const codecOf = (checkFacets: boolean): TextCodec =>
      declaredCodec(attribute.type, attribute, checkFacets, 'attribute');
    const codecs = isSwaRef(attribute.type)
      ? undefined
      : { checking: codecOf(true), trusting: codecOf(false) };
    return {
      key,
      local: intern(attribute.name.local),
      namespace: intern(attribute.name.namespace),
      attribute,
      codecs,
    };
  });
  const weight = declared.length > 16 ? WEIGHTS.wideProperty : WEIGHTS.property;
  return (reading, tag, object) => {
    let found = 0;
    for (const one of declared) {
      const given = findAttribute(tag.attributes, one, found);
      if (given) found++;
      const value = valueOf(one, given, tag, reading);
      if (value === undefined) continue;
      reading.meter.take(weight);
      object[one.key] = value;
    }
    if (found < tag.attributes.length) readOthers(type, tag, object, reading);
  };
}

/** Attributes in a namespace belong to other specifications (wsu:Id, soap:actor), so only bare ones can be unknown. */
export function refuseUnknown(attribute: XmlAttribute, options: DecodeOptions): void {
  if (attribute.namespace !== '' || options.unknown === 'skip') return;
  throw new ValueError(`the attribute ${shortName(attribute.local)} is not expected here`);
}

/** They mostly come in the schema's order, so the search starts at the `likeliest` place. */
function findAttribute(
  attributes: Tag['attributes'],
  { local, namespace }: Declared,
  likeliest: number,
): XmlAttribute | undefined {
  for (let step = 0; step < attributes.length; step++) {
    const place = likeliest + step;
    const candidate = attributes[place < attributes.length ? place : place - attributes.length];
    if (candidate?.local === local && candidate.namespace === namespace) return candidate;
  }
  return undefined;
}

function valueOf(
  { key, attribute, codecs }: Declared,
  given: XmlAttribute | undefined,
  { scope }: Tag,
  reading: Reading,
): unknown {
  const { options } = reading;
  try {
    if (given) {
      const codec = options.facets === 'allow' ? codecs?.trusting : codecs?.checking;
      return parseCounted(reading, codec ?? swaRefCodec(options.binary), given.value, scope);
    }
    if (attribute.required && options.missing !== 'allow') {
      throw new ValueError('the attribute is required, but missing');
    }
    return impliedValue(attribute.type, attribute);
  } catch (error) {
    throw at(error, key);
  }
}

function readOthers(type: ComplexType, tag: Tag, object: Properties, { options, meter }: Reading): void {
  for (const given of tag.attributes) {
    if (given.namespace === XSI_NAMESPACE || type.attributes.some(({ name }) => sameName(name, given))) {
      continue;
    }
    if (!type.anyAttribute || !admits(type.anyAttribute, given.namespace)) {
      refuseUnknown(given, options);
      continue;
    }
    // Each new key is a string of its own, and gives the object a shape of its own.
    meter.take(WEIGHTS.object + 2 * (WEIGHTS.wideProperty + given.namespace.length + given.local.length));
    const property = { value: given.value, enumerable: true, writable: true, configurable: true };
    // Defined and not assigned, because an attribute may be called __proto__.
    Object.defineProperty((object.$attributes ??= {}), formatName(given), property);
  }
}
