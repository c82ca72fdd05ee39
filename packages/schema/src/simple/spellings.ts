import { builtInName, membersOf, type SimpleType, unrestricted } from '../model.js';
import type { Budget } from './budget.js';
import { type NumberForm, numberSpellings, plusAny } from './number-spellings.js';
import { Draft, type Walker } from './pattern-walk.js';

/** The pieces of text that are tried for a value, and for each further item of a list, before it is refused. */
const TRIES = 50_000;
const TRIES_AN_ITEM = 200;

/** What it costs to look for an item's spelling. It bounds the length of a list that is spelled anew. */
const ITEM_COST = 600;

/** A value whose plainest text the patterns of its type refuse. */
export interface Misspelling {
  readonly type: SimpleType;
  readonly value: unknown;
  readonly text: string;
  /** The patterns of each step of the restriction. */
  readonly patterns: readonly (readonly Walker[])[];
  /** Whether the type that is restricted reads two words as the same value. */
  readonly isSynonym: (word: string, plain: string) => boolean;
}

/** Another way to write a value, which its patterns match: `1` for true, `007` for 7, `1.25E-2`, or a list of such. */
export function otherSpelling(given: Misspelling, budget: Budget): string | undefined {
  const root = unrestricted(given.type);
  const type = root.variety === 'list' ? root.item : root;
  const values: readonly unknown[] =
    root.variety === 'list' && Array.isArray(given.value) ? given.value : [given.value];
  const form = formOf(type);
  if (!values.some((value) => hasSpellings(value, form))) return undefined;
  budget.spend(ITEM_COST * values.length);
  const words = root.variety === 'list' ? given.text.split(' ') : [given.text];
  const start = Draft.start(given.patterns, TRIES + TRIES_AN_ITEM * words.length, budget);
  return spellAll(start, words.length, function* (draft, index) {
    const plain = words[index] ?? '';
    for (const spelled of spellingsOf(draft, values[index], plain, form)) {
      const isPossible = index < words.length - 1 || spelled.isMatch;
      if (isPossible && (spelled.word === plain || given.isSynonym(spelled.word, plain))) yield spelled;
    }
  });
}

/** Spells one word after the other, and goes back where an earlier one has left no way on. */
function spellAll(
  start: Draft,
  count: number,
  spell: (draft: Draft, index: number) => Iterable<Draft>,
): string | undefined {
  const path: Draft[] = [];
  const deadEnds = new Set<string>();
  const nextWord = (): Draft | undefined => {
    const draft = path.length === 0 ? start : path.at(-1)?.plusSpace();
    for (const spelled of draft ? spell(draft, path.length) : []) {
      if (deadEnds.size === 0 || !deadEnds.has(`${path.length} ${spelled.key}`)) return spelled;
    }
    return undefined;
  };
  while (path.length < count) {
    const next = nextWord();
    if (next) {
      path.push(next);
      continue;
    }
    const last = path.pop();
    if (!last) return undefined;
    deadEnds.add(`${path.length} ${last.key}`);
  }
  return path.map(({ word }) => word).join(' ');
}

/** For a union, the freest form among its members. */
function formOf(type: SimpleType): NumberForm | 'hexBinary' | undefined {
  const root = unrestricted(type);
  if (root.variety === 'union') {
    const forms = membersOf(root).map(formOf);
    return (['floating', 'decimal'] as const).find((form) => forms.includes(form));
  }
  const name = builtInName(type) ?? '';
  if (name === 'decimal' || name === 'hexBinary') return name;
  if (name === 'float' || name === 'double') return 'floating';
  return /(?:byte|short|int|long|integer)$/i.test(name) ? 'integer' : undefined;
}

/** A decimal that was given as a string goes out digit for digit. */
function hasSpellings(value: unknown, form: ReturnType<typeof formOf>): boolean {
  return ['boolean', 'number', 'bigint'].includes(typeof value) || form === 'integer' || form === 'hexBinary';
}

function* spellingsOf(
  draft: Draft,
  value: unknown,
  plain: string,
  form: ReturnType<typeof formOf>,
): Iterable<Draft> {
  yield* plusAny(draft, [plain]);
  if (typeof value === 'boolean') yield* plusAny(draft, [String(value), value ? '1' : '0']);
  else if (form === 'hexBinary') yield* plusAny(draft, [plain.toLowerCase()]);
  else if (hasSpellings(value, form)) yield* numberSpellings(draft, plain, form ?? 'integer');
}
