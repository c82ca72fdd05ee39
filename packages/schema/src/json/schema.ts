import { isProperties } from '../codec/type-choice.js';
import { ANY_TYPE, type ComplexType, type SimpleType, type XsType } from '../model.js';
import type { Layout } from '../shape/layout.js';
import { familyOf, shapeOf } from '../shape/shape.js';
import { hasOwnName } from '../tooling/value-type.js';
import { rulesOf } from './choice-schema.js';
import { definitionName, type JsonSchema, type SharedDefinitions } from './definitions.js';
import { attributesOf, type Members, membersOfType, type Place, type TypedPlace } from './place.js';
import { unwrapped, valueOnly } from './place.js';
import { declaredKeywords, simpleSchema } from './simple-schema.js';

const writers = new WeakMap<object, SchemaWriter>();

/** Writes JSON Schemas that share their definitions. Each type is defined once, so it may refer to itself. */
export class SchemaWriter {
  readonly #names = new Map<XsType, Map<string, string>>();
  /** A chain of types may be longer than the stack is deep, so definitions wait here. */
  readonly #pending: (() => void)[] = [];

  /** With `isNative`, it describes values as REST writes them by itself: a long is a number, and XML has its names. */
  constructor(
    private readonly shared: SharedDefinitions,
    private readonly isNative = false,
  ) {}

  /** The writer that has filled some definitions so far. */
  static of(shared: SharedDefinitions): SchemaWriter {
    const writer = writers.get(shared.definitions) ?? new SchemaWriter(shared);
    writers.set(shared.definitions, writer);
    return writer;
  }

  /** A schema that has its definitions in `$defs`. */
  static standalone(place: TypedPlace): JsonSchema {
    const $defs = {};
    const writer = new SchemaWriter({ definitions: $defs, pointer: '#/$defs' });
    // A type with extras is written in its place, which is where tools look for a root's properties.
    const root = writer.write({ ...place, extras: place.extras ?? new Map() });
    const $schema = 'https://json-schema.org/draft/2020-12/schema';
    return { $schema, ...root, ...(Object.keys($defs).length > 0 && { $defs }) };
  }

  write(place: Place): JsonSchema {
    const schema = this.#place(place);
    // An array's iteration reaches what is added on the way.
    for (const define of this.#pending) define();
    this.#pending.length = 0;
    return schema;
  }

  #place(place: Place): JsonSchema {
    switch (place.kind) {
      case 'typed':
        return this.#declared(place);
      case 'array': {
        const { item, min, max } = place;
        const { description, ...items } = this.#place(item);
        const bounds = { ...(min > 0 && { minItems: min }), ...(max < Infinity && { maxItems: max }) };
        return { type: 'array', items, ...bounds, ...(description !== undefined && { description }) };
      }
      case 'object':
        return this.#object(place.members, place.layout);
      case 'node': {
        const text = { type: 'object', properties: { $value: { type: 'string' } }, required: ['$value'] };
        return { anyOf: [{ type: 'string' }, place.item.kind === 'tree' ? text : this.#place(place.item)] };
      }
      case 'tree':
        return { type: 'string', contentMediaType: 'application/xml' };
      case 'attributes':
        return { type: 'object', additionalProperties: { type: 'string' } };
    }
  }

  #declared(place: TypedPlace): JsonSchema {
    const { type, nillable, documentation, name, isAttribute } = place;
    const valued = { ...this.#valued(place), ...declaredKeywords(place, this.isNative) };
    const schema = nillable ? { anyOf: [valued, { type: 'null' }, ...this.#nil(type)] } : valued;
    const xml = name && {
      name: name.local,
      ...(name.namespace !== '' && { namespace: name.namespace }),
      ...(isAttribute && { attribute: true }),
    };
    return { ...described(schema, documentation), ...(this.isNative && xml && { xml }) };
  }

  #valued(place: TypedPlace): JsonSchema {
    const { type, extras } = place;
    if (type.kind === 'simple') return this.#simple(type);
    const name = type.name?.local ?? place.name?.local ?? 'Value';
    if (!isProperties(type)) {
      const inner = unwrapped(place);
      if (inner.kind === 'typed') return this.#valued(inner);
      return this.#refer(type, '', name, () => described(this.#place(inner), type.documentation));
    }
    const variant = (member: ComplexType, label?: string): JsonSchema => {
      const isDeclared = member === type;
      const define = (): JsonSchema => this.#variant(member, { label, isDeclared, extras });
      if (extras) return define();
      if (isDeclared) return this.#refer(member, '', name, define);
      return this.#refer(member, `as ${String(label)}`, `${member.name?.local ?? ''}WithType`, define);
    };
    if (!type.subtypes?.length) return type.abstract ? { not: {} } : variant(type);
    const family = (): JsonSchema => {
      const members = [...familyOf(type)].filter(([, member]) => !member.abstract);
      return members.length > 0
        ? { oneOf: members.map(([label, member]) => variant(member, label)) }
        : { not: {} };
    };
    return extras ? family() : this.#refer(type, 'family', `Any${name}`, family);
  }

  #simple(type: SimpleType): JsonSchema {
    const define = (): JsonSchema => {
      const schema = simpleSchema(type, (inner) => this.#simple(inner), this.isNative);
      return hasOwnName(type) || !type.name ? described(schema, type.documentation) : schema;
    };
    return hasOwnName(type) ? this.#refer(type, '', type.name.local, define) : define();
  }

  /** One type of a family. `$type` tells the members apart, and only the declared one may lack it. */
  #variant(
    type: ComplexType,
    { label, isDeclared, extras = new Map() }: { label?: string; isDeclared: boolean; extras?: Members },
  ): JsonSchema {
    const { content } = shapeOf(type);
    const members = new Map([...(isProperties(type) ? membersOfType(type) : valueOnly(type)), ...extras]);
    if (type === ANY_TYPE) {
      const properties = { $type: { type: 'string' }, $value: {} };
      return { ...this.#object(members, undefined, properties), additionalProperties: true };
    }
    const labels = label === undefined ? {} : { $type: { type: 'string', const: label } };
    const layout = content.kind === 'children' ? content.layout : undefined;
    return described(this.#object(members, layout, labels, isDeclared ? [] : ['$type']), type.documentation);
  }

  /** A nil element that has attributes is an object. With a `$type`, they are those of that subtype. */
  #nil(type: XsType): JsonSchema[] {
    if (type.kind === 'simple' || type === ANY_TYPE || !isProperties(type)) return [];
    const members = [...familyOf(type)].filter(
      ([, member]) => member.attributes.length > 0 || member.anyAttribute,
    );
    const nilOf = ([label, member]: [string, ComplexType]): JsonSchema => {
      const labels = { $nil: { const: true }, ...(member !== type && { $type: { const: label } }) };
      return this.#object(attributesOf(member), undefined, labels, Object.keys(labels));
    };
    const define = (): JsonSchema => ({ anyOf: members.map(nilOf) });
    return members.length > 0 ? [this.#refer(type, 'nil', `Nil${type.name?.local ?? ''}`, define)] : [];
  }

  #object(members: Members, layout?: Layout, labels: JsonSchema = {}, needed: string[] = []): JsonSchema {
    const entries = [...members];
    const required = [...needed, ...entries.filter(([, { isRequired }]) => isRequired).map(([key]) => key)];
    const properties = Object.fromEntries(entries.map(([key, { place }]) => [key, this.#place(place)]));
    const rules = layout ? rulesOf(layout) : [];
    return {
      type: 'object',
      properties: { ...labels, ...properties },
      ...(required.length > 0 && { required }),
      additionalProperties: false,
      ...(rules.length > 0 && { allOf: rules }),
    };
  }

  /** A reference to one of the definitions that a type may have, which `role` tells apart. */
  #refer(type: XsType, role: string, wanted: string, define: () => JsonSchema): JsonSchema {
    const { definitions, pointer } = this.shared;
    const names = this.#names.get(type) ?? new Map<string, string>();
    this.#names.set(type, names);
    let name = names.get(role);
    if (name === undefined) {
      const free = (name = definitionName(wanted, definitions));
      names.set(role, free);
      definitions[free] = {};
      this.#pending.push(() => (definitions[free] = define()));
    }
    return { $ref: `${pointer}/${name}` };
  }
}

function described(schema: JsonSchema, documentation: string | undefined): JsonSchema {
  const description = [documentation, schema.description].filter(Boolean).join('\n\n');
  return description === '' ? schema : { ...schema, description };
}
