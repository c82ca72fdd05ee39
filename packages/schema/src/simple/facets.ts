import { PhasewireError } from '@phasewire/core';
import { messageOf, quote } from '@phasewire/core/internal';
import { NamespaceScope } from '@phasewire/xml';
import type { Facets } from '../model.js';
import { expected } from '../value-error.js';
import type { Budget } from './budget.js';
import type { Codec } from './conversion.js';
import type { Facet } from './facet-check.js';
import { lengthFacet, lengthOf } from './lengths.js';
import { decimalDigits } from './numbers.js';
import { compilePattern, type Pattern } from './pattern.js';
import type { TextCodec } from './text-codec.js';

const BOUNDS = [
  ['minInclusive', 'at least', (order: number) => order >= 0],
  ['maxInclusive', 'at most', (order: number) => order <= 0],
  ['minExclusive', 'more than', (order: number) => order > 0],
  ['maxExclusive', 'less than', (order: number) => order < 0],
] as const;

/** What it costs to take a decimal, a date or a duration apart, for each of its characters. */
const CHARACTER_COST = 8;

/** What it costs to write a byte or an item again, to look the whole up in an enumeration. */
const ITEM_COST = 100;

/** The facets of one step of restriction. `base` parses the values that they name. */
export function facetsOf(given: Facets, base: Codec): Facet[] {
  const facets: Facet[] = [];
  if (given.enumeration) facets.push(enumerationFacet(given.enumeration, base));
  if (given.patterns) facets.push(patternFacet(given.patterns));
  const { length, minLength, maxLength, totalDigits, fractionDigits } = given;
  if (length !== undefined) facets.push(lengthFacet(length, length));
  if (minLength !== undefined || maxLength !== undefined) {
    facets.push(lengthFacet(minLength ?? 0, maxLength ?? Infinity));
  }
  if (totalDigits !== undefined || fractionDigits !== undefined) {
    facets.push(digitsFacet(totalDigits ?? Infinity, fractionDigits ?? Infinity));
  }
  for (const bound of BOUNDS) {
    const written = given[bound[0]];
    if (written !== undefined) facets.push(boundFacet(bound, written, base));
  }
  return facets;
}

/** Parses a value that a schema gives, where a name has been resolved to `{namespace}name` already. */
export function parseInSchema(text: string, codec: TextCodec & Pick<Codec, 'countItems'>): unknown {
  try {
    return codec.parse(text, NamespaceScope.EMPTY);
  } catch (error) {
    const words = text.split(' ');
    if ((codec.countItems !== undefined || words.length > 1) && words.some(isResolved)) {
      return words.flatMap((word) => (isResolved(word) ? word : parseInSchema(word, codec)));
    }
    if (isResolved(text)) return text;
    throw new PhasewireError(
      'INVALID_SCHEMA',
      `The schema gives a value that its type lacks: ${messageOf(error)}`,
    );
  }
}

function isResolved(word: string): boolean {
  return word.startsWith('{');
}

/** Whether two parsed values are the same, as 1.0 and 1.00 are. */
export function sameValue(first: unknown, second: unknown, codec: TextCodec): boolean {
  if (Object.is(first, second)) return true;
  if (codec.compare) return codec.compare(first, second) === 0;
  if (typeof first !== 'object' || typeof second !== 'object') return false;
  return lengthOf(first) === lengthOf(second) && textOf(first, codec) === textOf(second, codec);
}

function textOf(value: unknown, codec: TextCodec): string {
  return codec.format(value, { qualify: JSON.stringify });
}

function spendOnOrder(value: unknown, { orderCost }: Codec, budget: Budget): void {
  if (orderCost) budget.spend(orderCost + CHARACTER_COST * String(value).length);
}

function boundFacet([name, wording, allows]: (typeof BOUNDS)[number], written: string, base: Codec): Facet {
  const { compare } = base;
  if (!compare) throw new PhasewireError('INVALID_SCHEMA', `${name} needs a type whose values have an order`);
  const bound = parseInSchema(written, base);
  return {
    holds(value, _text, budget) {
      spendOnOrder(value, base, budget);
      return allows(compare(value, bound));
    },
    error: (_value, text) => expected(`${wording} ${written}`, text),
  };
}

/** A value is looked up, and never compared with each that is allowed. */
function enumerationFacet(enumeration: readonly string[], base: Codec): Facet {
  const values = enumeration.map((text) => parseInSchema(text, base));
  const exact = new Set(values);
  const lengths = new Set(values.filter((value) => typeof value === 'object').map(lengthOf));
  const keyOf = (value: unknown): string | undefined =>
    typeof value === 'object' ? textOf(value, base) : base.keyOf?.(value);
  let keys: ReadonlySet<string | undefined> | undefined;
  const listed = enumeration.slice(0, 12).map((text) => quote(text));
  const wanted = `one of ${listed.join(', ')}${values.length > 12 ? ', …' : ''}`;
  return {
    holds(value, _text, budget) {
      if (exact.has(value)) return true;
      if (typeof value === 'object') {
        if (!lengths.has(lengthOf(value))) return false;
        budget.spend(ITEM_COST * (1 + (lengthOf(value) ?? 0)));
      }
      spendOnOrder(value, base, budget);
      const key = keyOf(value);
      return key !== undefined && (keys ??= new Set(values.map(keyOf))).has(key);
    },
    error: (_value, text) => expected(wanted, text),
  };
}

const compiledPatterns = new WeakMap<readonly string[], Pattern[]>();

function patternFacet(patterns: readonly string[]): Facet {
  const matchers = compiledPatterns.get(patterns) ?? patterns.map(compileInSchema);
  compiledPatterns.set(patterns, matchers);
  return {
    patterns: matchers.map(({ walker }) => walker),
    needsText: true,
    holds: (_value, text, budget) => matchers.some((matches) => matches(text, budget)),
    error: (_value, text) => expected(`a match for the pattern ${patterns.join(' or ')}`, text),
  };
}

function compileInSchema(pattern: string): Pattern {
  try {
    return compilePattern(pattern);
  } catch (error) {
    throw new PhasewireError(
      'INVALID_SCHEMA',
      `The pattern ${quote(pattern, 200)} is not valid: ${messageOf(error)}`,
    );
  }
}

function digitsFacet(total: number, fraction: number): Facet {
  return {
    needsText: true,
    holds(_value, text, budget) {
      budget.spend(CHARACTER_COST * text.length);
      const digits = decimalDigits(text);
      return digits.fraction.length <= fraction && digits.whole.length + digits.fraction.length <= total;
    },
    error(_value, text) {
      const isFraction = decimalDigits(text).fraction.length > fraction;
      return expected(
        isFraction ? `at most ${fraction} digits after the point` : `at most ${total} digits`,
        text,
      );
    },
  };
}
