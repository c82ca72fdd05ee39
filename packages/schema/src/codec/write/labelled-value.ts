// An `xsi:type` on a value that has no properties, and so no `$type` of its own.
import { NamespaceScope, parseName, type QName } from '@phasewire/xml';
import { type SimpleType, XSD_NAMESPACE, type XsType } from '../../model.js';
import type { Properties } from '../../shape/occurrences.js';
import { simpleCodec } from '../../simple/compile.js';
import { expected, ValueError } from '../../value-error.js';
import type { EncodeOptions } from '../options.js';
import { lookUpType, memberNamed, membersIn } from '../type-choice.js';
import { asProperties } from './children.js';

/** A value, the type that writes it, and the name that `xsi:type` gives. */
export interface LabelledValue {
  readonly name: QName;
  readonly type: XsType;
  readonly value: unknown;
}

const KEYS = new Set(['$type', '$value', '$nil']);

/** The name in a `$type`: `xs:int` or `{namespace}Name`. */
export function nameOfLabel(label: string): QName {
  return label.startsWith('xs:') ? parseName(label.slice(3), XSD_NAMESPACE) : parseName(label);
}

/** What `withXsiType` has made, or a string that a union would take for something else unless it is told. */
export function labelledValue(
  value: unknown,
  declared: XsType,
  options: EncodeOptions,
): LabelledValue | undefined {
  if (typeof value === 'string') {
    return declared.kind === 'simple' ? ambiguousText(value, declared) : undefined;
  }
  if (typeof value !== 'object' || value === null || !('$type' in value)) return undefined;
  const { $type: label, $value, $nil }: Properties = asProperties(value, KEYS);
  if (typeof label !== 'string') throw expected('the name of a type', label).within('$type');
  const name = nameOfLabel(label);
  return { name, type: typeFor(name, declared, options), value: $nil === true ? null : $value };
}

/** A type that the schema does not have may be the partner's own, so the value is then held to the declared one. */
function typeFor(name: QName, declared: XsType, { findType }: EncodeOptions): XsType {
  if (declared.kind === 'complex') return declared;
  const named = memberNamed(declared, name, findType) ?? lookUpType(name, findType) ?? declared;
  if (named.kind === 'simple') return named;
  throw new ValueError(`${name.local} is not a simple type`).within('$type');
}

function ambiguousText(text: string, declared: SimpleType): LabelledValue | undefined {
  const members = membersIn(declared);
  const read = members.length > 0 ? parsed(declared, text) : undefined;
  // "7" may be meant as a number, and loses nothing as one. "007" would.
  if (!['number', 'bigint', 'boolean'].includes(typeof read) || String(read) === text) return undefined;
  const name = members.find((member) => member.name && parsed(member, text) === text)?.name;
  const type = name && memberNamed(declared, name, undefined);
  return type && { name, type, value: text };
}

function parsed(type: SimpleType, text: string): unknown {
  try {
    return simpleCodec(type).parse(text, NamespaceScope.EMPTY);
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}
