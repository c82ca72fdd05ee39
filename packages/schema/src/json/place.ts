// What stands where in a value. Both conversions and the JSON Schema follow this one account.
import { quote, suggest } from '@phasewire/core/internal';
import { formatName } from '@phasewire/xml';
import type { EncodeOptions } from '../codec/options.js';
import { isProperties, lookUpType, memberNamed } from '../codec/type-choice.js';
import { nameOfLabel } from '../codec/write/labelled-value.js';
import { ANY_TYPE, type ComplexType, type ElementDeclaration, type XsType } from '../model.js';
import type { Field, Layout, Slot, Step } from '../shape/layout.js';
import { type Properties, requiredFields } from '../shape/occurrences.js';
import { familyOf, shapeOf } from '../shape/shape.js';
import { at, expected, ValueError } from '../value-error.js';

/** The place of an element, an attribute or a text. `extras` are properties beside those of its type. */
export interface TypedPlace extends Partial<ElementDeclaration> {
  readonly kind: 'typed';
  readonly type: XsType;
  readonly isAttribute?: boolean;
  readonly extras?: Members;
}

/** What may stand at one place in a value. */
export type Place =
  | TypedPlace
  | { readonly kind: 'array'; readonly item: Place; readonly min: number; readonly max: number }
  | { readonly kind: 'object'; readonly members: Members; readonly layout?: Layout }
  /** An item of mixed content: a text, or else `item`. */
  | { readonly kind: 'node'; readonly item: Place }
  /** A wildcard's element, and the attributes of a wildcard. */
  | { readonly kind: 'tree' | 'attributes' };

/** The properties of an object, by key. */
export type Members = ReadonlyMap<string, { readonly place: Place; readonly isRequired: boolean }>;

/** Finds the type that a `$type` names in `xs:anyType`. */
export type FindType = EncodeOptions['findType'];

/** The place of a declaration's values. */
export function placeOf(declaration: Omit<TypedPlace, 'kind'>): TypedPlace {
  return { ...declaration, kind: 'typed' };
}

/** A place for any number of items. */
export function arrayOf(item: Place): Place {
  return { kind: 'array', item, min: 0, max: Infinity };
}

/** For a complex type whose values are bytes or an array, the place of those. */
export function unwrapped(place: TypedPlace): Place {
  const content = place.type.kind === 'complex' ? shapeOf(place.type).content : undefined;
  if (content?.kind === 'binary') return { ...place, type: content.type };
  return content?.kind === 'array' ? arrayOf(placeOf(content.item)) : place;
}

const known = new WeakMap<ComplexType, Members>();

/** The properties of a type's values, without `$type` and `$nil`. */
export function membersOfType(type: ComplexType): Members {
  let members = known.get(type);
  if (!members) known.set(type, (members = new Map([...attributesOf(type), ...contentOf(type)])));
  return members;
}

/** The properties that a nil element may still have. */
export function attributesOf(type: ComplexType): Members {
  const { attributes, keys } = shapeOf(type);
  const members = new Map<string, { place: Place; isRequired: boolean }>();
  for (const { key, attribute } of attributes) {
    const isRequired = attribute.required && attribute.fixed === undefined;
    members.set(key, { place: placeOf({ ...attribute, isAttribute: true }), isRequired });
  }
  if (keys.has('$attributes')) {
    members.set('$attributes', { place: { kind: 'attributes' }, isRequired: false });
  }
  return members;
}

function contentOf(type: ComplexType): Members {
  const { content } = shapeOf(type);
  if (content.kind === 'children') return membersOfLayout(content.layout);
  if (content.kind === 'array') return new Map();
  if (content.kind === 'text' || content.kind === 'binary') return valueOnly(content.type);
  const item: Place =
    content.kind === 'any'
      ? { kind: 'tree' }
      : { kind: 'object', members: membersOfLayout(content.item, true) };
  return new Map([[`$${content.kind}`, { place: arrayOf({ kind: 'node', item }), isRequired: false }]]);
}

/** The properties of a value that has a `$type`, and no properties of its own. */
export function valueOnly(type: XsType): Members {
  return new Map([['$value', { place: placeOf({ type }), isRequired: true }]]);
}

function membersOfLayout({ fields, root }: Layout, holdsOne = false): Members {
  const required = holdsOne ? new Set() : requiredFields(root);
  const slots = fields.map((): Slot[] => []);
  for (const slot of slotsIn(root)) slots[slot.field.position]?.push(slot);
  return new Map(
    fields.map((field) => {
      const isRequired = required.has(field);
      const own = slots[field.position] ?? [];
      const min = isRequired ? Math.min(...own.map((slot) => slot.min)) : 0;
      // The two elements of a DataSet count as one.
      const max = field.kind === 'any' ? Infinity : Math.max(...own.map((slot) => slot.max));
      const item = placeOfField(field);
      const place: Place = field.repeated ? { kind: 'array', item, min, max } : item;
      return [field.key, { place, isRequired }];
    }),
  );
}

function slotsIn(step: Step): Slot[] {
  return step.kind === 'slot' ? [step] : step.steps.flatMap(slotsIn);
}

function placeOfField(field: Field): Place {
  if (field.kind === 'element') return placeOf(field.element);
  if (field.kind === 'any') return { kind: 'tree' };
  return { kind: 'object', members: membersOfLayout(field.item), layout: field.item };
}

/** The properties that an object may have at a place, by its `$type`. */
export function membersFor({ type, extras }: TypedPlace, object: Properties, findType: FindType): Members {
  const actual = object.$type === undefined ? type : typeOf(object, type, findType);
  const own = actual.kind === 'complex' && isProperties(actual) ? membersOfType(actual) : valueOnly(actual);
  return extras ? new Map([...own, ...extras]) : own;
}

function typeOf({ $type: label, $any }: Properties, declared: XsType, findType: FindType): XsType {
  try {
    if (typeof label !== 'string') throw expected('the name of a type', label);
    if (declared.kind === 'simple') {
      const name = nameOfLabel(label);
      const named = memberNamed(declared, name, findType) ?? lookUpType(name, findType);
      return named?.kind === 'simple' ? named : declared;
    }
    if (declared !== ANY_TYPE) return isProperties(declared) ? subtypeOf(declared, label) : declared;
    const named = lookUpType(nameOfLabel(label), findType) ?? ANY_TYPE;
    const isXml = $any !== undefined && named.kind === 'complex' && !shapeOf(named).keys.has('$any');
    return isXml ? ANY_TYPE : named;
  } catch (error) {
    throw at(error, '$type');
  }
}

function subtypeOf(declared: ComplexType, label: string): ComplexType {
  const family = familyOf(declared);
  const found =
    family.get(label) ??
    [...family.values()].find(({ name }) => name && [name.local, formatName(name)].includes(label));
  if (found) return found;
  throw new ValueError(
    `${quote(label)} is not a type that may stand here. ${suggest(label, [...family.keys()])}`,
  );
}
