import type { NamespaceScope } from '@phasewire/xml';
import { expected, type ValueError } from '../value-error.js';
import { Budget, LONG_TEXT } from './budget.js';
import type { Qualifier, TextCodec } from './text-codec.js';

/** Why a type does not take a value. An Error costs a hundred times as much, and a union would drop most of them. */
export class Refusal {
  constructor(readonly toError: () => ValueError) {}
}

/** The refusal of a value of the wrong kind. */
export function unexpected(what: string, given: unknown): Refusal {
  return new Refusal(() => expected(what, given));
}

/** What a simple type does, in the form from which others are built: it returns a Refusal, and does not throw it. */
export interface Conversion extends Omit<TextCodec, 'parse' | 'format'> {
  readonly read: (text: string, scope: NamespaceScope, budget: Budget) => unknown;
  readonly write: (value: unknown, qualifier: Qualifier, budget: Budget) => string | Refusal;
  /** The `typeof` of all its values, where facets can check such a value without reading its text again. */
  readonly valueType?: 'string' | 'number' | 'bigint' | 'boolean' | 'object' | undefined;
  /** What values that `compare` as equal have in common, where they can differ. Undefined equals nothing. */
  readonly keyOf?: ((value: unknown) => string | undefined) | undefined;
  /** What `compare` or `keyOf` costs on short values, in the units of a Budget. */
  readonly orderCost?: number | undefined;
  /** Counts the items of a list without reading them. */
  readonly countItems?: ((text: string) => number) | undefined;
}

/** A simple type in both forms. */
export type Codec = TextCodec & Conversion;

/** Adds `parse` and `format`, which give each value a budget and throw what is refused. */
export function codecOf(conversion: Conversion, areFacetsOptional = true): Codec {
  const { read, write, compare, weigh, isSlow, valueType, keyOf, orderCost, countItems } = conversion;
  // Short values share these, which saves much garbage. The budget of a long one would keep its text alive.
  const [forReading, forWriting] = [new Budget(areFacetsOptional), new Budget(false)];
  // Every codec has every property, in one order, so that callers see one shape of object.
  return {
    parse(text, scope) {
      const value = read(text, scope, isShort(text) ? forReading.renewed() : new Budget(areFacetsOptional));
      if (typeof value === 'object' && value instanceof Refusal) throw value.toError();
      return value;
    },
    format(value, qualifier) {
      const text = write(value, qualifier, isShort(value) ? forWriting.renewed() : new Budget(false));
      if (typeof text !== 'string') throw text.toError();
      return text;
    },
    read,
    write,
    compare,
    weigh,
    isSlow,
    valueType,
    keyOf,
    orderCost,
    countItems,
  };
}

function isShort(value: unknown): boolean {
  return typeof value === 'string' ? value.length < LONG_TEXT : typeof value !== 'object';
}

/** Reads a text that other members of a union may read in the same way. */
export function readOnce({ read }: Conversion, text: string, scope: NamespaceScope, budget: Budget): unknown {
  if (text.length < LONG_TEXT) return read(text, scope, budget);
  return budget.once(read, text, () => read(text, scope, budget));
}

/** Writes a value that other members of a union may write in the same way. */
export function writeOnce(
  { write, valueType }: Conversion,
  value: unknown,
  qualifier: Qualifier,
  budget: Budget,
): string | Refusal {
  if (typeof value !== 'string' || value.length < LONG_TEXT || !valueType) {
    return write(value, qualifier, budget);
  }
  return budget.once(write, value, () => write(value, qualifier, budget));
}
