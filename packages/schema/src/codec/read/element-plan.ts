import { shortName } from '@phasewire/core/internal';
import { formatName, type QName } from '@phasewire/xml';
import { attributeOf, sameName } from '@phasewire/xml/internal';
import {
  admits,
  ANY_TYPE,
  type ComplexType,
  type ElementDeclaration,
  type SimpleType,
  XSI_NAMESPACE,
  type XsType,
} from '../../model.js';
import type { Properties } from '../../shape/occurrences.js';
import { familyOf, type Shape, shapeOf, typeLabel } from '../../shape/shape.js';
import { expected, ValueError } from '../../value-error.js';
import { binaryContentOf } from '../binary-content.js';
import type { DecodeOptions } from '../options.js';
import { isProperties, lookUpType } from '../type-choice.js';
import { attributesOf, refuseUnknown } from './attributes.js';
import { ChildrenReader } from './children-reader.js';
import { ArrayReader, MixedReader } from './list-readers.js';
import { Placement } from './placement.js';
import { type ElementPlan, type Reading, type Tag, type ValueReader, WEIGHTS } from './reading.js';
import { BinaryReader, nilReader, PropertyReader, textParser, TextReader } from './text-readers.js';

/** Gives the reader of an element of one type. A value with properties goes into `object`, where there is one. */
type Open = (reading: Reading, tag: Tag, object?: Properties) => ValueReader;

/** Works out how the elements of a declaration are read. */
export function compileElement(declaration: ElementDeclaration): ElementPlan {
  const { type } = declaration;
  const compiled = new Map<XsType, Open>();
  const openAs = (actual: XsType): Open => {
    const open = compiled.get(actual) ?? compileType(actual, declaration);
    compiled.set(actual, open);
    return open;
  };
  const openDeclared = openAs(type);
  const isText = type.kind === 'simple' && !binaryContentOf(type, declaration, false);
  return {
    parseText: isText ? textParser(type, declaration) : undefined,
    open(reading, tag) {
      if (type.kind === 'complex' ? !hasQualified(tag) : tag.attributes.length === 0) {
        return openDeclared(reading, tag);
      }
      const named = type.kind === 'complex' ? namedType(type, tag, reading.options) : undefined;
      const actual = named?.type ?? type;
      if (actual.kind === 'simple') {
        for (const attribute of tag.attributes) refuseUnknown(attribute, reading.options);
      }
      const object = named && { $type: named.label };
      if (named) reading.meter.take(WEIGHTS.object + WEIGHTS.text + named.label.length);
      if (isNil(tag)) return openNil(declaration, actual, reading, tag, object);
      if (!object || isProperties(actual)) return openAs(actual)(reading, tag, object);
      return new PropertyReader(openAs(actual)(reading, tag), object, '$value');
    },
  };
}

/** Whether a tag has an attribute in a namespace, as `xsi:type` and `xsi:nil` are. */
function hasQualified({ attributes }: Tag): boolean {
  for (const { namespace } of attributes) if (namespace !== '') return true;
  return false;
}

/** The type that `xsi:type` puts in place of the declared one. */
function namedType(
  declared: ComplexType,
  tag: Tag,
  options: DecodeOptions,
): { type: XsType; label: string } | undefined {
  const written = attributeOf(tag, 'type', XSI_NAMESPACE);
  if (written === undefined || !isProperties(declared)) return undefined;
  const name = tag.scope.resolve(written);
  if (!name) throw expected('an xsi:type with a declared prefix', written);
  if (declared.name && sameName(name, declared.name)) return undefined;
  if (declared === ANY_TYPE) {
    const type = lookUpType(name, options.findType);
    return { type: type ?? ANY_TYPE, label: typeLabel(type ?? { ...ANY_TYPE, name }) };
  }
  for (const [label, type] of familyOf(declared)) {
    if (type.name && sameName(type.name, name)) return { type, label };
  }
  if (options.unknown === 'skip') return undefined;
  throw new ValueError(
    `the xsi:type ${shortName(formatName(name))} is not ${declared.name?.local ?? 'the declared type'} or derived from it`,
  );
}

function isNil(tag: Tag): boolean {
  const written = attributeOf(tag, 'nil', XSI_NAMESPACE);
  if (written === undefined) return false;
  if (!/^\s*(true|1|false|0)\s*$/.test(written)) throw expected('xsi:nil to be true or false', written);
  return /true|1/.test(written);
}

/** A nil element is `null`, unless it has attributes to keep. */
function openNil(
  { nillable }: ElementDeclaration,
  type: XsType,
  reading: Reading,
  tag: Tag,
  labelled: Properties | undefined,
): ValueReader {
  const { options } = reading;
  if (!nillable && options.missing !== 'allow') throw new ValueError('the element is nil, but not nillable');
  return nilReader(() => {
    if (type.kind === 'simple' || !isProperties(type)) return null;
    if (!tag.attributes.some((given) => keepsAttribute(type, given))) {
      for (const attribute of tag.attributes) refuseUnknown(attribute, options);
      return null;
    }
    const object = { ...labelled, $nil: true };
    reading.meter.take(WEIGHTS.object);
    attributesOf(type)(reading, tag, object);
    return object;
  });
}

function keepsAttribute({ attributes, anyAttribute }: ComplexType, given: QName): boolean {
  if (attributes.some(({ name }) => sameName(name, given))) return true;
  return (
    given.namespace !== XSI_NAMESPACE && anyAttribute !== undefined && admits(anyAttribute, given.namespace)
  );
}

function compileType(type: XsType, declaration: ElementDeclaration): Open {
  if (type.kind === 'simple') return compileText(type, declaration);
  const { content, attributes } = shapeOf(type);
  if (content.kind === 'binary') return compileText(content.type, declaration);
  if (content.kind === 'array') return (reading) => new ArrayReader(reading, content.item);
  const openContent = compileContent(content, declaration);
  const readAttributes = attributesOf(type);
  const { abstract } = type;
  return (reading, tag, object = {}) => {
    if (abstract && reading.options.unknown !== 'skip') {
      throw new ValueError(
        `${type.name?.local ?? 'the type'} is abstract, so an xsi:type must name a type derived from it`,
      );
    }
    if (tag.attributes.length > 0 || attributes.length > 0) readAttributes(reading, tag, object);
    return openContent(reading, tag, object);
  };
}

function compileContent(
  content: Exclude<Shape['content'], { kind: 'binary' | 'array' }>,
  declaration: ElementDeclaration,
): (reading: Reading, tag: Tag, object: Properties) => ValueReader {
  if (content.kind === 'children') {
    const placement = Placement.of(content.layout);
    return (reading, _tag, object) => new ChildrenReader(reading, placement, object);
  }
  const placement = content.kind === 'mixed' ? Placement.of(content.item) : undefined;
  const open: Open =
    content.kind === 'text'
      ? compileText(content.type, declaration)
      : (reading) => new MixedReader(reading, placement);
  const key = { text: '$value', mixed: '$mixed', any: '$any' }[content.kind];
  return (reading, tag, object) => {
    reading.meter.take(WEIGHTS.object);
    return new PropertyReader(open(reading, tag), object, key);
  };
}

function compileText(type: SimpleType, declaration: ElementDeclaration): Open {
  const binary = binaryContentOf(type, declaration, false);
  if (binary) return (reading, tag) => new BinaryReader(reading, binary, tag);
  const parse = textParser(type, declaration);
  return (reading, tag) => new TextReader(reading, parse, tag);
}
