import type { ValueError } from '../value-error.js';
import { Budget } from './budget.js';
import type { Walker } from './pattern-walk.js';

/** One rule of a restriction. */
export interface Facet {
  /** Whether a parsed value keeps the rule. Without `needsText`, the text may be left empty. */
  readonly holds: (value: unknown, text: string, budget: Budget) => boolean;
  readonly error: (value: unknown, text: string) => ValueError;
  readonly needsText?: boolean;
  /** A rule on patterns has these, of which one must match. */
  readonly patterns?: readonly Walker[];
  /** A rule on lengths has these three. */
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly lengthError?: (length: number) => ValueError;
}

/** Throws if a parsed value, or the text that it came from, breaks a facet. */
export interface FacetCheck {
  (value: unknown, text: string): void;
  /** The same check, if it needs only the value's length. */
  readonly ofLength?: (length: number) => void;
}

/** A facet as a function that throws. */
export function checkOf({
  holds,
  error,
  minLength = 0,
  maxLength = Infinity,
  lengthError,
}: Facet): FacetCheck {
  const check = (value: unknown, text: string): void => {
    if (!holds(value, text, new Budget(true))) throw error(value, text);
  };
  if (!lengthError) return check;
  const ofLength = (length: number): void => {
    if (length < minLength || length > maxLength) throw lengthError(length);
  };
  return Object.assign(check, { ofLength });
}
