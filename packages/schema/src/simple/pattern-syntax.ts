import { ValueError } from '../value-error.js';

/** A pattern, or a part of one. `least` is the length of its shortest match. */
export type Term = { readonly least: number } &
  /** Any character that one of the atoms takes. An atom is a plain character or a class, as the pattern spells it. */
  (
    | { readonly kind: 'character'; readonly atoms: ReadonlySet<string> }
    | { readonly kind: 'sequence' | 'choice'; readonly terms: readonly Term[] }
    | { readonly kind: 'repeat'; readonly term: Term; readonly min: number; readonly max: number }
  );

/** A parsed pattern, and each atom that it has. */
export interface Syntax {
  readonly term: Term;
  readonly atoms: ReadonlySet<string>;
}

const DEEPEST = 100;

const ATOM = /\\[pP]\{[^}]*\}|\\[^]|\[(?:\\[^]|[^\]\\])*\]+|[^]/uy;
const QUANTIFIER = /[?*+]|\{(\d+)(?:,(\d*))?\}/y;

/** Parses an XML Schema pattern (XML Schema 1.0, part 2, appendix F). Its classes of characters stay text. */
export function parsePattern(pattern: string): Syntax {
  const take = scanner(pattern);
  const characters = new Map<string, Term>();
  const character = (atom: string): Term => {
    const term = characters.get(atom) ?? { kind: 'character', atoms: new Set([atom]), least: 1 };
    characters.set(atom, term);
    return term;
  };
  const alternatives = (depth: number): Term => {
    if (depth > DEEPEST) throw new ValueError(`its groups are nested over ${DEEPEST} deep`);
    const branches: Term[] = [];
    let pieces: Term[] = [];
    let atom;
    while ((atom = take(ATOM)?.[0]) !== undefined && atom !== ')') {
      if (atom === '|') {
        branches.push(sequence(pieces));
        pieces = [];
      } else {
        const term = atom === '(' ? alternatives(depth + 1) : character(atom);
        pieces.push(quantified(term, take(QUANTIFIER)));
      }
    }
    if ((atom === ')') !== depth > 0) throw new ValueError('its parentheses do not pair up');
    return choice([...branches, sequence(pieces)]);
  };
  return { term: alternatives(0), atoms: new Set(characters.keys()) };
}

/** Gives a function that takes the next token of a pattern, if a sticky expression matches there. */
export function scanner(pattern: string): (token: RegExp) => RegExpExecArray | null {
  let position = 0;
  return (token) => {
    token.lastIndex = position;
    const match = token.exec(pattern);
    if (match) position = token.lastIndex;
    return match;
  };
}

function sequence(terms: readonly Term[]): Term {
  const [only] = terms;
  if (only && terms.length === 1) return only;
  return { kind: 'sequence', terms, least: terms.reduce((sum, { least }) => sum + least, 0) };
}

function choice(terms: readonly Term[]): Term {
  const [only] = terms;
  if (only && terms.length === 1) return only;
  if (terms.every((term) => term.kind === 'character')) {
    return { kind: 'character', atoms: new Set(terms.flatMap(({ atoms }) => [...atoms])), least: 1 };
  }
  return { kind: 'choice', terms, least: terms.reduce((less, { least }) => Math.min(less, least), Infinity) };
}

function quantified(term: Term, quantifier: RegExpExecArray | null): Term {
  if (!quantifier) return term;
  const [sign, least, most = least] = quantifier;
  const min = Number(least ?? sign === '+');
  const max = sign === '?' ? 1 : most ? Number(most) : Infinity;
  if (min > max) throw new ValueError(`the counts of ${sign} are in the wrong order`);
  // Empty turns make up any number that is required.
  return repeat(term, term.least === 0 ? 0 : min, max);
}

function repeat(term: Term, min: number, max: number): Term {
  if (max === 0) return sequence([]);
  // A repeat of a repeat is one, unless its counts have gaps, as those of `(a{3,4}){1,2}` have at 5.
  if (term.kind === 'repeat' && (min === max || (min + 1) * term.min <= (min && min * term.max) + 1)) {
    return repeat(term.term, min * term.min, max * term.max);
  }
  return { kind: 'repeat', term, min, max, least: min * term.least };
}
