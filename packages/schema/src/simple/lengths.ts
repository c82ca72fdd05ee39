import { Attachment } from '@phasewire/core';
import { ValueError } from '../value-error.js';
import { LONG_TEXT } from './budget.js';
import type { Facet } from './facet-check.js';

const HIGH_SURROGATE = /[\ud800-\udbff]/;

/** The rule that a value's length is within two bounds. */
export function lengthFacet(min: number, max: number): Facet {
  const wanted = min === max ? `exactly ${min}` : max === Infinity ? `at least ${min}` : `${min} to ${max}`;
  const fits = (length: number | undefined): boolean =>
    length === undefined || (length >= min && length <= max);
  const lengthError = (length: number | undefined): ValueError =>
    new ValueError(`expected a length of ${wanted}, got ${String(length)}`);
  return {
    holds(value, _text, budget) {
      if (typeof value !== 'string') return fits(lengthOf(value));
      // A character is one or two units, so most strings need no counting.
      if (value.length >= 2 * min && value.length <= max) return true;
      if (value.length < min || value.length > 2 * max) return false;
      if (value.length < LONG_TEXT) return fits(countCharacters(value));
      return fits(budget.once(countCharacters, value, () => countCharacters(value)));
    },
    error: (value) => lengthError(lengthOf(value)),
    minLength: min,
    maxLength: max,
    lengthError,
  };
}

/** The characters, bytes or items that a value has, if it has a length. */
export function lengthOf(value: unknown): number | undefined {
  if (typeof value === 'string') return countCharacters(value);
  if (value instanceof Attachment) return value.size;
  return Array.isArray(value) || value instanceof Uint8Array ? value.length : undefined;
}

/** A surrogate pair is one character. */
function countCharacters(text: string): number {
  const first = text.search(HIGH_SURROGATE);
  if (first < 0) return text.length;
  let pairs = 0;
  for (let index = first; index < text.length; index++) {
    pairs += Number((text.charCodeAt(index) & 0xfc00) === 0xd800);
  }
  return text.length - pairs;
}
