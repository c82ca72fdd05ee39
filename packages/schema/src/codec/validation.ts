import { PhasewireError } from '@phasewire/core';
import { checkOptions, shown, withoutUndefined } from '@phasewire/core/internal';

/** How strictly received values are checked. What is sent is always checked in full. */
export interface Validation {
  /** Elements, attributes and `xsi:type`s that the schema does not have. Servers refuse them; clients skip them. */
  readonly unknown?: 'refuse' | 'skip' | undefined;
  /** What breaks a rule but has one meaning, such as `True` or an empty date. A client reads it, unless it refuses `unknown`. */
  readonly irregular?: 'refuse' | 'read' | undefined;
  /** Required elements and attributes that are absent, or nil without being nillable. Refused by default. */
  readonly missing?: 'refuse' | 'allow' | undefined;
  /** Values outside an enumeration, length, range, pattern or fixed value. Refused by default. */
  readonly facets?: 'refuse' | 'allow' | undefined;
  /** Elements that have the right name in the wrong namespace. Refused by default. */
  readonly wrongNamespace?: 'refuse' | 'allow' | undefined;
  /** What has two meanings or none, such as `1,250` for a number. Refused by default. */
  readonly unreadable?: 'refuse' | 'skip' | undefined;
}

/** `lenient` gives all that can be read, and `strict` refuses every deviation from the schema. */
export type ValidationMode = 'lenient' | 'strict';

/** Validation with its defaults. */
export interface Rules extends Validation {
  /** Whether to refuse even what is otherwise always taken, such as children out of order. */
  readonly isStrict?: boolean | undefined;
  /** Whether `unknown` covers undeclared attributes that have a namespace. It does where it is set to `refuse` by name. */
  readonly refusesForeignAttributes?: boolean | undefined;
  /** Whether a refusal names the option that would get past it. A server's faults do not: their reader cannot set it. */
  readonly advises?: boolean | undefined;
}

/** The value of each option that lets a deviation pass. */
export const LENIENT = {
  unknown: 'skip',
  irregular: 'read',
  missing: 'allow',
  facets: 'allow',
  wrongNamespace: 'allow',
  unreadable: 'skip',
} as const satisfies Required<Validation>;

/** Checks a `validation` option, and fills in the defaults of a side. The others stay open, for the SOAP encoding. */
export function resolveValidation(
  given: Validation | ValidationMode = {},
  side?: 'client' | 'server',
): Rules {
  const advises = side === 'client';
  if (given === 'lenient') return { ...LENIENT, advises };
  if (given === 'strict') return { unknown: 'refuse', irregular: 'refuse', isStrict: true, advises };
  checkValidation(given);
  const unknown = given.unknown ?? (side === 'client' ? 'skip' : 'refuse');
  const irregular = given.irregular ?? (side === 'client' && unknown === 'skip' ? 'read' : 'refuse');
  const refusesForeignAttributes = given.unknown === 'refuse';
  return { ...withoutUndefined(given), unknown, irregular, refusesForeignAttributes, advises };
}

function checkValidation(validation: Validation): void {
  if (typeof validation === 'string') {
    throw new PhasewireError(
      'INVALID_OPTION',
      `validation is "lenient", "strict" or an object, and not ${shown(validation)}`,
    );
  }
  checkOptions('validation', validation, Object.keys(LENIENT));
  for (const [name, lenient] of Object.entries(LENIENT)) {
    const given: unknown = Reflect.get(validation, name);
    if (given !== undefined && given !== 'refuse' && given !== lenient) {
      throw new PhasewireError('INVALID_OPTION', `validation.${name} is "refuse" or "${lenient}"`);
    }
  }
}
