import { NamespaceScope, type QName } from '@phasewire/xml';
import {
  ANY_TYPE,
  builtInName,
  type ComplexType,
  type ElementDeclaration,
  isSwaRef,
  type SimpleType,
  XSD_NAMESPACE,
  type XsType,
} from '../model.js';
import type { Field, Layout } from '../shape/layout.js';
import { requiredFields } from '../shape/occurrences.js';
import { familyOf, type Shape, shapeOf } from '../shape/shape.js';
import { simpleCodec } from '../simple/compile.js';

/** The kinds of value that have no parts. */
export type Primitive =
  | 'string'
  | 'number'
  | 'bigint'
  | 'boolean'
  | 'null'
  | 'decimal'
  | 'dateTime'
  | 'attachment'
  | 'bytes'
  | 'element'
  | 'anything'
  | 'attributes';

/** What the values of a schema component are in a program, for tools that write types. */
export type ValueType =
  | { readonly kind: 'primitive'; readonly primitive: Primitive }
  | { readonly kind: 'literal'; readonly value: string | boolean }
  | { readonly kind: 'array'; readonly item: ValueType }
  | { readonly kind: 'union'; readonly members: readonly ValueType[] }
  /** An object that has the properties of `base`, and its own. */
  | {
      readonly kind: 'object';
      readonly base?: ValueType | undefined;
      readonly properties: readonly Property[];
    }
  | NamedValueType;

/** A type that is worth a name. It is the same object wherever it is used, and may refer to itself. */
export interface NamedValueType {
  readonly kind: 'named';
  /** Undefined for an anonymous type, which takes a name from where it is used. */
  readonly name: string | undefined;
  readonly documentation?: string | undefined;
  definition(): ValueType;
}

/** One property of an object. */
export interface Property {
  readonly key: string;
  readonly type: ValueType;
  readonly optional: boolean;
  readonly documentation?: string | undefined;
}

const primitive = (name: Primitive): ValueType => ({ kind: 'primitive', primitive: name });
const arrayOf = (item: ValueType): ValueType => ({ kind: 'array', item });
const unionOf = (members: ValueType[]): ValueType =>
  members.length === 1 && members[0] ? members[0] : { kind: 'union', members };

const PRIMITIVES: readonly (readonly [RegExp, Primitive])[] = [
  [/^((unsigned)?long|\w*integer)$/i, 'bigint'],
  [/^((unsigned)?(byte|short|int)|float|double)$/i, 'number'],
  [/^boolean$/, 'boolean'],
  [/^decimal$/, 'decimal'],
  [/^dateTime$/, 'dateTime'],
  [/^base64Binary$/, 'attachment'],
  [/^hexBinary$/, 'bytes'],
];

const primitives = new Map<string, Primitive>();

/** The kind of a built-in type's values, by its local name. */
export function primitiveOf(name: string): Primitive {
  const found = primitives.get(name) ?? PRIMITIVES.find(([names]) => names.test(name))?.[1] ?? 'string';
  primitives.set(name, found);
  return found;
}

/** Whether a type has a name that is not one of a standard's. */
export function hasOwnName(type: SimpleType): type is SimpleType & { readonly name: QName } {
  const { name } = type;
  return name !== undefined && !/^http:\/\/(www\.w3\.org|schemas\.xmlsoap\.org)\//.test(name.namespace);
}

const ownTypes = new WeakMap<XsType, NamedValueType>();
const nilTypes = new WeakMap<XsType, NamedValueType>();
const familyTypes = new WeakMap<XsType, NamedValueType>();

/** The type of an element's values. */
export function valueTypeOf({ type, nillable }: Pick<ElementDeclaration, 'type' | 'nillable'>): ValueType {
  const valued = type.kind === 'simple' ? ofSimple(type) : ofFamily(type);
  if (!nillable) return valued;
  const nil = type.kind === 'complex' && type !== ANY_TYPE ? ofNil(type) : [];
  return unionOf([valued, primitive('null'), ...nil]);
}

/** A nil element that has attributes is an object. With a `$type`, they are those of that subtype. */
function ofNil(type: ComplexType): ValueType[] {
  const known = nilTypes.get(type);
  if (known) return [known];
  const nil: Property = { key: '$nil', type: { kind: 'literal', value: true }, optional: false };
  const members = [...familyOf(type)].flatMap(([value, member]): ValueType[] => {
    const attributes =
      member.attributes.length > 0 || member.anyAttribute ? attributesOf(member, shapeOf(member)) : [];
    const label: Property[] =
      member === type ? [] : [{ key: '$type', type: { kind: 'literal', value }, optional: false }];
    return attributes.length > 0 ? [{ kind: 'object', properties: [nil, ...label, ...attributes] }] : [];
  });
  if (members.length < 2) return members;
  return [named(nilTypes, type, `Nil ${type.name?.local ?? ''}`, () => unionOf(members))];
}

function named(
  cache: typeof ownTypes,
  type: XsType,
  name: string | undefined,
  define: () => ValueType,
): NamedValueType {
  let definition: ValueType | undefined;
  const value = cache.get(type) ?? {
    kind: 'named',
    name,
    documentation: type.documentation,
    definition: () => (definition ??= define()),
  };
  cache.set(type, value);
  return value;
}

function ofSimple(type: SimpleType): ValueType {
  if (isSwaRef(type)) return primitive('attachment');
  return hasOwnName(type) ? named(ownTypes, type, type.name.local, () => ofVariety(type)) : ofVariety(type);
}

function ofVariety(type: SimpleType): ValueType {
  switch (type.variety) {
    case 'built-in':
      return primitive(primitiveOf(type.name.local));
    case 'list':
      return arrayOf(ofSimple(type.item));
    case 'union':
      return unionOf(type.members.map(ofSimple));
    case 'restriction': {
      const { enumeration } = type.facets;
      if (!enumeration || !isPlainText(type)) return ofSimple(tellingBase(type));
      const values = new Set(
        enumeration.map((text) => String(simpleCodec(type, false).parse(text, NamespaceScope.EMPTY))),
      );
      return unionOf([...values].map((value) => ({ kind: 'literal', value }) as const));
    }
  }
}

/** The nearest base that has a name or an enumeration, or is no restriction. The steps before it change no type. */
function tellingBase(type: SimpleType & { variety: 'restriction' }): SimpleType {
  const isText = isPlainText(type);
  let { base } = type;
  while (base.variety === 'restriction' && !base.name && !(isText && base.facets.enumeration)) {
    base = base.base;
  }
  return base;
}

/** Other kinds of value can equal an enumerated one and be spelt differently. */
function isPlainText(type: SimpleType): boolean {
  return /^(string|normalizedString|token|language|N?C?Name|NMTOKEN|ID|anyURI)$/.test(
    builtInName(type) ?? '',
  );
}

/** A type with subtypes is a union, in which `$type` tells the members apart. */
function ofFamily(type: ComplexType): ValueType {
  if (type.name?.namespace === XSD_NAMESPACE) return primitive('anything');
  const { kind } = shapeOf(type).content;
  if (kind === 'binary') return primitive('attachment');
  if (kind === 'array' || !type.subtypes?.length) return ofComplex(type);
  return named(familyTypes, type, `Any ${type.name?.local ?? ''}`, () => {
    const members = [...familyOf(type)].filter(([, member]) => !member.abstract);
    return unionOf(
      members.map(([value, member]): ValueType => {
        const label: Property = { key: '$type', type: { kind: 'literal', value }, optional: member === type };
        if (shapeOf(member).content.kind !== 'binary') {
          return { kind: 'object', base: ofComplex(member), properties: [label] };
        }
        return {
          kind: 'object',
          properties: [label, { key: '$value', type: primitive('attachment'), optional: false }],
        };
      }),
    );
  });
}

function ofComplex(type: ComplexType): ValueType {
  return named(ownTypes, type, type.name?.local, () => {
    const shape = shapeOf(type);
    const { content } = shape;
    if (content.kind === 'array') return arrayOf(valueTypeOf(content.item));
    return { kind: 'object', properties: [...attributesOf(type, shape), ...contentOf(content)] };
  });
}

function attributesOf(type: ComplexType, { attributes, keys }: Shape): Property[] {
  const declared = attributes.map(({ key, attribute: { type: own, required, documentation } }) => ({
    key,
    type: ofSimple(own),
    optional: !required,
    documentation,
  }));
  return type.anyAttribute && keys.has('$attributes')
    ? [...declared, { key: '$attributes', type: primitive('attributes'), optional: true }]
    : declared;
}

function contentOf(content: Exclude<Shape['content'], { kind: 'array' }>): Property[] {
  if (content.kind === 'children') return propertiesOf(content.layout);
  if (content.kind === 'text' || content.kind === 'binary') {
    return [{ key: '$value', type: ofSimple(content.type), optional: false }];
  }
  const item: ValueType =
    content.kind === 'any'
      ? primitive('element')
      : { kind: 'object', properties: propertiesOf(content.item, true) };
  return [{ key: `$${content.kind}`, type: arrayOf(unionOf([primitive('string'), item])), optional: false }];
}

/** An array is always there, except in an item of mixed content, which holds one field. */
function propertiesOf(layout: Layout, holdsOne = false): Property[] {
  const required = requiredFields(layout.root);
  return layout.fields.map((field) => ({
    key: field.key,
    type: field.repeated ? arrayOf(ofField(field)) : ofField(field),
    optional: holdsOne || (!field.repeated && !required.has(field)),
    documentation: field.kind === 'element' ? field.element.documentation : undefined,
  }));
}

function ofField(field: Field): ValueType {
  if (field.kind === 'element') return valueTypeOf(field.element);
  return field.kind === 'any'
    ? primitive('element')
    : { kind: 'object', properties: propertiesOf(field.item) };
}
