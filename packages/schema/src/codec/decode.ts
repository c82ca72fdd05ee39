import { quote } from '@phasewire/core/internal';
import { formatName, type QName, type StartTag, type XmlReader } from '@phasewire/xml';
import { attributeOf, isBlank, sameName } from '@phasewire/xml/internal';
import {
  admits,
  ANY_TYPE,
  builtInName,
  type ComplexType,
  type ElementDeclaration,
  isSwaRef,
  type SimpleType,
  XSD_NAMESPACE,
  XSI_NAMESPACE,
  type XsType,
} from '../model.js';
import type { Properties } from '../shape/occurrences.js';
import { familyOf, type Shape, shapeOf, typeLabel } from '../shape/shape.js';
import { findBuiltIn } from '../simple/built-ins.js';
import { at, expected, ValueError } from '../value-error.js';
import { readAttributes, refuseUnknown } from './attributes.js';
import { readBinary, swaRefCodec } from './binary-content.js';
import { declaredCodec } from './declared-value.js';
import type { DecodeOptions } from './options.js';
import { Placement } from './placement.js';
import { type Decoding, readChildren, readLooseText, readMixed } from './read-children.js';

/** Reads what follows a start tag, through its end tag. */
type Read = (decoding: Decoding, tag: StartTag) => unknown;

const readers = new WeakMap<ElementDeclaration, Read>();

/** Reads the value of the element that `tag` has just opened. */
export function decodeElement<T>(
  declaration: ElementDeclaration<T>,
  reader: XmlReader,
  tag: StartTag,
  options: DecodeOptions = {},
): T {
  return startDecoding(reader, options).element(declaration, tag) as T;
}

/** Reads the rest of the open element as the children of a type. */
export function decodeChildren(
  type: ComplexType,
  reader: XmlReader,
  options: DecodeOptions = {},
): Properties {
  const { content } = shapeOf(type);
  const object = {};
  if (content.kind === 'children') {
    readChildren(startDecoding(reader, options), Placement.of(content.layout), object);
  }
  return object;
}

function startDecoding(reader: XmlReader, options: DecodeOptions): Decoding {
  return {
    reader,
    options,
    element(declaration, tag) {
      let read = readers.get(declaration);
      if (!read) readers.set(declaration, (read = compileElement(declaration)));
      return read(this, tag);
    },
  };
}

function compileElement(declaration: ElementDeclaration): Read {
  const { type } = declaration;
  const compiled = new Map<XsType, Read>();
  const readAs = (actual: XsType): Read => {
    const read = compiled.get(actual) ?? compileType(actual, declaration);
    compiled.set(actual, read);
    return read;
  };
  const readDeclared = readAs(type);
  return (decoding, tag) => {
    if (tag.attributes.length === 0) return readDeclared(decoding, tag);
    const named = type.kind === 'complex' ? namedType(type, tag, decoding.options) : undefined;
    const actual = named?.type ?? type;
    if (actual.kind === 'simple') {
      for (const attribute of tag.attributes) refuseUnknown(attribute, decoding.options);
    }
    if (isNil(tag)) {
      const nil = readNil(declaration, actual, decoding, tag);
      return nil && named ? { $type: named.label, ...nil } : nil;
    }
    if (!named) return readDeclared(decoding, tag);
    const value = readAs(named.type)(decoding, tag);
    return isProperties(named.type)
      ? { $type: named.label, ...(value as Properties) }
      : { $type: named.label, $value: value };
  };
}

/** Whether a type's values are objects with properties, among which `$type` can stand. */
export function isProperties(type: XsType): boolean {
  return type.kind === 'complex' && !['array', 'binary'].includes(shapeOf(type).content.kind);
}

/** The type that `xsi:type` puts in place of the declared one. */
function namedType(
  declared: ComplexType,
  tag: StartTag,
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
    `the xsi:type ${formatName(name)} is not ${declared.name?.local ?? 'the declared type'} or derived from it`,
  );
}

/** Finds a type among the built-in ones, or else with `findType`. */
export function lookUpType(name: QName, findType: DecodeOptions['findType']): XsType | undefined {
  return name.namespace === XSD_NAMESPACE ? findBuiltIn(name.local) : findType?.(name);
}

function isNil(tag: StartTag): boolean {
  const written = attributeOf(tag, 'nil', XSI_NAMESPACE);
  if (written === undefined) return false;
  if (!/^\s*(true|1|false|0)\s*$/.test(written)) throw expected('xsi:nil to be true or false', written);
  return /true|1/.test(written);
}

/** A nil element is `null`, unless it has attributes to keep. */
function readNil(
  { nillable }: ElementDeclaration,
  type: XsType,
  { reader, options }: Decoding,
  tag: StartTag,
): Properties | null {
  if (!nillable && options.missing !== 'allow') throw new ValueError('the element is nil, but not nillable');
  if (!isBlank(reader.text()) || reader.nextChild()) {
    throw new ValueError('the element is nil, but has content');
  }
  if (type.kind === 'simple' || !isProperties(type)) return null;
  const isKept = (given: QName): boolean =>
    type.attributes.some(({ name }) => sameName(name, given)) ||
    (given.namespace !== XSI_NAMESPACE &&
      type.anyAttribute !== undefined &&
      admits(type.anyAttribute, given.namespace));
  if (!tag.attributes.some(isKept)) {
    for (const attribute of tag.attributes) refuseUnknown(attribute, options);
    return null;
  }
  const object = { $nil: true };
  readAttributes(type, shapeOf(type), tag, object, options);
  return object;
}

function compileType(type: XsType, declaration: ElementDeclaration): Read {
  if (type.kind === 'simple') return compileText(type, declaration);
  const shape = shapeOf(type);
  const { content } = shape;
  if (content.kind === 'binary') return compileText(content.type, declaration);
  if (content.kind === 'array') return (decoding) => readArray(decoding, content.item);
  const readContent = compileContent(content, declaration);
  const { abstract } = type;
  return (decoding, tag) => {
    if (abstract && decoding.options.unknown !== 'skip') {
      throw new ValueError(
        `${type.name?.local ?? 'the type'} is abstract, so an xsi:type must name a type derived from it`,
      );
    }
    const object = {};
    if (tag.attributes.length > 0 || shape.attributes.length > 0) {
      readAttributes(type, shape, tag, object, decoding.options);
    }
    readContent(decoding, tag, object);
    return object;
  };
}

function compileContent(
  content: Exclude<Shape['content'], { kind: 'binary' | 'array' }>,
  declaration: ElementDeclaration,
): (decoding: Decoding, tag: StartTag, object: Properties) => unknown {
  switch (content.kind) {
    case 'children': {
      const placement = Placement.of(content.layout);
      return (decoding, _tag, object) => {
        readChildren(decoding, placement, object);
      };
    }
    case 'text': {
      const read = compileText(content.type, declaration);
      return (decoding, tag, object) => (object.$value = read(decoding, tag));
    }
    case 'mixed':
      return (decoding, _tag, object) => (object.$mixed = readMixed(decoding, content.item));
    case 'any':
      return ({ reader }, _tag, object) => (object.$any = readAnything(reader));
  }
}

function compileText(type: SimpleType, declaration: ElementDeclaration): Read {
  if (builtInName(type) === 'base64Binary') {
    const content = {
      type,
      expectedContentTypes: declaration.expectedContentTypes ?? type.expectedContentTypes,
      labelled: false,
    };
    return ({ reader, options }, tag) => readBinary(content, reader, tag, options);
  }
  const checking = declaredCodec(type, declaration, true);
  const trusting = declaredCodec(type, declaration, false);
  const isReference = isSwaRef(type);
  return ({ reader, options }, tag) => {
    const text = reader.text();
    const child = reader.nextChild();
    if (child) throw new ValueError(`expected text, got the element ${quote(formatName(child), 200)}`);
    if (isReference) return swaRefCodec(options.binary).parse(text, tag.scope);
    return (options.facets === 'allow' ? trusting : checking).parse(text, tag.scope);
  };
}

function readAnything(reader: XmlReader): unknown[] {
  const nodes: unknown[] = [];
  for (;;) {
    const text = readLooseText(reader);
    if (text !== '') nodes.push(text);
    const tag = reader.nextChild();
    if (!tag) return nodes;
    nodes.push(reader.element(tag));
  }
}

/** The names of an array's items mean nothing (SOAP 1.1, 5.4.2). */
function readArray(decoding: Decoding, item: ElementDeclaration): unknown[] {
  const items: unknown[] = [];
  try {
    for (let tag; (tag = decoding.reader.nextChild());) items.push(decoding.element(item, tag));
  } catch (error) {
    throw at(error, items.length);
  }
  return items;
}
