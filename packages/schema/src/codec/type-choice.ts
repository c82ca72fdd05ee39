import type { QName } from '@phasewire/xml';
import { sameName } from '@phasewire/xml/internal';
import {
  builtInName,
  membersOf,
  type SimpleType,
  unrestricted,
  XSD_NAMESPACE,
  type XsType,
} from '../model.js';
import { APACHE_MAP, isApacheMap, isMisnamedArray } from '../php-types.js';
import { shapeOf } from '../shape/shape.js';
import { findBuiltIn } from '../simple/built-ins.js';
import type { DecodeOptions } from './options.js';

/** Whether a type's values are objects with properties, among which `$type` can stand. */
export function isProperties(type: XsType): boolean {
  return type.kind === 'complex' && !['array', 'binary'].includes(shapeOf(type).content.kind);
}

/** Finds a type among the built-in ones, or else with `findType`. */
export function lookUpType(name: QName, findType: DecodeOptions['findType']): XsType | undefined {
  if (name.namespace === XSD_NAMESPACE && !isMisnamedArray(name)) return findBuiltIn(name.local);
  return findType?.(name) ?? (isApacheMap(name) ? APACHE_MAP : undefined);
}

/** The members of a union, or of the union that a type restricts. Any other type has none. */
export function membersIn(type: SimpleType): SimpleType[] {
  const root = unrestricted(type);
  return root.variety === 'union' ? membersOf(root) : [];
}

/**
 * A union as it is when `xsi:type` names a member: that member, under the facets of the union's own restrictions. A
 * type that is derived from a member, or that one is derived from, chooses it too.
 */
export function memberNamed(
  type: SimpleType,
  name: QName,
  findType: DecodeOptions['findType'],
): SimpleType | undefined {
  const members = membersIn(type);
  const named = members.length > 0 ? lookUpType(name, findType) : undefined;
  const kind = named && builtInName(named);
  const member =
    members.find((candidate) => candidate.name && sameName(candidate.name, name)) ??
    members.find((candidate) => kind !== undefined && builtInName(candidate) === kind);
  if (!member) return undefined;
  // The same object each time, since codecs are compiled once for each.
  const known = narrowings.get(type) ?? new Map<SimpleType, SimpleType>();
  narrowings.set(type, known.set(member, known.get(member) ?? narrowed(type, member)));
  return known.get(member);
}

const narrowings = new WeakMap<SimpleType, Map<SimpleType, SimpleType>>();

function narrowed(type: SimpleType, member: SimpleType): SimpleType {
  if (type.variety !== 'restriction') return { kind: 'simple', variety: 'union', members: [member] };
  return { ...type, base: narrowed(type.base, member) };
}
