// What `xsi:type` and `xsi:nil` say of an element.
import { shortName } from '@phasewire/core/internal';
import { formatName, type QName } from '@phasewire/xml';
import { attributeOf, sameName } from '@phasewire/xml/internal';
import { ANY_TYPE, type ComplexType, type SimpleType, XSI_NAMESPACE, type XsType } from '../../model.js';
import { APACHE_MAP, isMisnamedArray } from '../../php-types.js';
import { familyOf, typeLabel } from '../../shape/shape.js';
import { expected, type ValueError } from '../../value-error.js';
import { isProperties, lookUpType, memberNamed } from '../type-choice.js';
import type { Reading, Tag } from './reading.js';

/** The type that `xsi:type` puts in place of the declared one. Its `label` is what `$type` says, where a value has that. */
export interface NamedType {
  readonly type: XsType;
  readonly label?: string;
}

/** The type of an element, if its tag names another than the declared one. */
export function namedType(declared: XsType, tag: Tag, reading: Reading): NamedType | undefined {
  const name = typeNameIn(declared, tag, reading);
  if (!name || (declared.name && sameName(name, declared.name))) return undefined;
  if (declared.kind === 'simple') return simpleType(declared, name, reading);
  if (isProperties(declared)) return complexType(declared, name, reading);
  noteLost(name, reading);
  return undefined;
}

/** Notes an `xsi:type` for which a value has no place. In the SOAP encoding every element has one, and it says nothing. */
export function noteLost(name: QName | string, { tolerance, options }: Reading): void {
  if (options.isEncoded) return;
  const written = typeof name === 'string' ? name : formatName(name);
  tolerance.note(
    'skipped',
    `the value has no place for the xsi:type ${shortName(written)}`,
    'read without it',
  );
}

/** Whether an element is nil, or the problem with what it says. */
export function nilIn(tag: Tag, { tolerance }: Reading): boolean | ValueError {
  const written = attributeOf(tag, 'nil', XSI_NAMESPACE);
  if (written === undefined) return false;
  if (/^\s*(true|1|false|0)\s*$/.test(written)) return /true|1/.test(written);
  const problem = expected('xsi:nil to be true or false', written);
  if (!/^\s*(true|false)\s*$/i.test(written)) return problem;
  tolerance.excuse('irregular', problem, `read as ${written.trim().toLowerCase()}`);
  return /true/i.test(written);
}

function typeNameIn(declared: XsType, tag: Tag, { tolerance }: Reading): QName | undefined {
  const written = attributeOf(tag, 'type', XSI_NAMESPACE);
  const name = written === undefined ? undefined : tag.scope.resolve(written);
  if (name || written === undefined) return name;
  const problem = expected('an xsi:type with a declared prefix', written);
  const done = 'read as the declared type';
  // PHP leaves the name out where it knows none, so the declared type is the only one that can be meant.
  if (!isProperties(declared)) tolerance.excuseUnlessStrict('read', problem, done);
  else tolerance.excuse(/(^|:)\s*$/.test(written) ? 'irregular' : 'unreadable', problem, done);
  return undefined;
}

/** A union takes the first member that fits, unless it is told which. */
function simpleType(declared: SimpleType, name: QName, reading: Reading): NamedType | undefined {
  const member = memberNamed(declared, name, reading.options.findType);
  if (member) return { type: member };
  for (let base = declared; base.variety === 'restriction'; base = base.base) {
    if (base.base.name && sameName(base.base.name, name)) return undefined;
  }
  noteLost(name, reading);
  return undefined;
}

function complexType(
  declared: ComplexType,
  name: QName,
  { options, tolerance }: Reading,
): NamedType | undefined {
  if (declared === ANY_TYPE) {
    const type = lookUpType(name, options.findType);
    if (type && (type === APACHE_MAP || isMisnamedArray(name))) {
      const done = type === APACHE_MAP ? 'read as keys and values' : "read as the SOAP encoding's Array";
      tolerance.excuseUnlessStrict('read', `no schema defines the xsi:type ${formatName(name)}`, done);
    }
    return { type: type ?? ANY_TYPE, label: typeLabel(type ?? { ...ANY_TYPE, name }) };
  }
  for (const [label, type] of familyOf(declared)) {
    if (type.name && sameName(type.name, name)) return { type, label };
  }
  const problem = `the xsi:type ${shortName(formatName(name))} is not ${declared.name?.local ?? 'the declared type'} or derived from it`;
  tolerance.excuse('unknown', problem, 'read as the declared type');
  return undefined;
}
