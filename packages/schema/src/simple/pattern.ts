import { ValueError } from '../value-error.js';
import { Budget } from './budget.js';
import { Alphabet } from './pattern-alphabet.js';
import { MOST_REQUIRED } from './pattern-automaton.js';
import { Matcher } from './pattern-matcher.js';
import { parsePattern, type Term } from './pattern-syntax.js';
import { Walker } from './pattern-walk.js';

/** Says whether a whole text matches, or throws if finding out takes more than the budget. */
export interface Pattern {
  (text: string, budget?: Budget): boolean;
  /** For writing a text that matches. */
  readonly walker: Walker;
}

/** A maximum up to this makes few enough states to be left as it is. */
const SMALL_MAXIMUM = 100;

/** What it costs to try a pattern, before its first character. */
const START_COST = 20;

/** Compiles an XML Schema pattern. The check reads each character once, and never backtracks. */
export function compilePattern(pattern: string): Pattern {
  const { term, atoms } = parsePattern(pattern);
  const alphabet = new Alphabet(atoms);
  const isOneClass = term.kind === 'repeat' && term.term.kind === 'character';
  if (!isOneClass && requiredIn(term) > MOST_REQUIRED) {
    throw new ValueError(`its minimum counts come to over ${MOST_REQUIRED} characters`);
  }
  // Most texts are too short to reach a large maximum, such as that of `.{1,4000}`, and then nothing need be counted.
  const margins = [...new Set([Infinity, ...marginsIn(term)])].sort((first, second) => first - second);
  const matchers: (Matcher | undefined)[] = margins.map(() => undefined);
  const matches = (text: string, budget = new Budget(true)): boolean => {
    budget.spend(START_COST);
    const spare = text.length - term.least;
    if (spare < 0) return false;
    let index = 0;
    while ((margins[index] ?? Infinity) <= spare) index++;
    const matcher = (matchers[index] ??= new Matcher(withoutMaximums(term, spare), alphabet));
    return matcher.matches(text, budget);
  };
  return Object.assign(matches, { walker: new Walker(term, alphabet) });
}

function requiredIn(term: Term): number {
  if (term.kind === 'character') return 1;
  if (term.kind === 'repeat') return Math.max(1, term.min) * requiredIn(term.term);
  return term.terms.reduce((sum, part) => sum + requiredIn(part), 0);
}

/** How much longer than the shortest match a text must be, to have a turn too many of a repeat. */
function marginOf({ term, min, max }: Term & { kind: 'repeat' }): number {
  return max > SMALL_MAXIMUM && max > min ? (max + 1 - min) * Math.max(1, term.least) : 0;
}

function marginsIn(term: Term): number[] {
  if (term.kind === 'character') return [];
  return term.kind === 'repeat' ? [marginOf(term), ...marginsIn(term.term)] : term.terms.flatMap(marginsIn);
}

/** Drops the maximums that a text cannot pass, if it has `spare` characters more than the shortest match. */
function withoutMaximums(term: Term, spare: number): Term {
  if (term.kind === 'character') return term;
  if (term.kind !== 'repeat') {
    return { ...term, terms: term.terms.map((part) => withoutMaximums(part, spare)) };
  }
  return {
    ...term,
    term: withoutMaximums(term.term, spare),
    max: marginOf(term) > spare ? Infinity : term.max,
  };
}
