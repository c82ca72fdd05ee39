import type { Budget } from './budget.js';
import { type CharacterClass, compileClass } from './pattern-classes.js';

const CLASS = /^[.\\[\]{}?*+]/;

/** The escapes that ask for a property of Unicode, and those among them that go through its long tables. */
const PROPERTY = /\\[pPwWdDiIcC]/;
const COSTLY_PROPERTIES = /\\[pP]\{(?!Is)|\\[wW]/g;

/** The ideographs and the Hangul syllables. Within each of these ranges, all characters have the same properties. */
const UNIFORM_RANGES = [
  [0x3400, 0x4dbf],
  [0x4e00, 0x9fff],
  [0xac00, 0xd7a3],
  [0x20000, 0x2a6df],
] as const;

/** The bits of a code point that give its place in a page. */
export const PAGE_BITS = 8;

/** The code points of a page. */
export const PAGE_SIZE = 1 << PAGE_BITS;

/** The pages that an alphabet keeps before it starts afresh: more than the basic plane has. */
const MOST_PAGES = 300;

const LOOK_UP_COST = 100;
const PAGE_COST = 2000;

/** Sorts characters into kinds that a pattern cannot tell apart, and numbers those from 1. xspattern knows the classes. */
export class Alphabet {
  /** The kind of each code point, or 0 until it has been seen. The first page is always there. */
  readonly pages: [Int32Array, ...(Int32Array | undefined)[]] = [new Int32Array(PAGE_SIZE)];
  #pageCount = 1;
  readonly #atoms: ReadonlySet<string>;
  readonly #classes: readonly (readonly [atom: string, takes: CharacterClass])[];
  readonly #classCost: number;
  readonly #hasProperties: boolean;
  /** The code points, in order, at which what the atoms spell out begins or ends. */
  readonly #edges: Int32Array;
  readonly #kinds = new Map<string, number>();
  readonly #atomsOfKinds: (readonly string[])[] = [[]];

  /** Throws if a class is not valid. */
  constructor(atoms: ReadonlySet<string>) {
    const classes = [...atoms].filter((atom) => CLASS.test(atom));
    const codes = Array.from([...atoms].join(''), (character) => character.codePointAt(0) ?? 0);
    this.#atoms = atoms;
    this.#classes = classes.map((atom) => [atom, compileClass(atom)]);
    this.#classCost = classes.reduce((sum, atom) => sum + costOf(atom), 0);
    this.#hasProperties = classes.some((atom) => PROPERTY.test(atom));
    this.#edges = Int32Array.from(new Set([0x80, ...codes.flatMap((code) => [code, code + 1])])).sort();
  }

  /** The atoms that take the characters of a kind. */
  atomsOf(kind: number): readonly string[] {
    return this.#atomsOfKinds[kind] ?? [];
  }

  /** The kind of a code point. */
  kindOf(code: number, budget: Budget): number {
    const known = this.pages[code >> PAGE_BITS]?.[code % PAGE_SIZE] ?? 0;
    return known > 0 ? known : this.#learn(code, budget);
  }

  #learn(code: number, budget: Budget): number {
    budget.spend(LOOK_UP_COST);
    const first = this.#firstAlike(code);
    const kind =
      first < code ? this.kindOf(first, budget) : this.#classify(String.fromCodePoint(code), budget);
    const page = this.pages[code >> PAGE_BITS] ?? this.#addPage(code >> PAGE_BITS, budget);
    page[code % PAGE_SIZE] = kind;
    return kind;
  }

  #addPage(number: number, budget: Budget): Int32Array {
    budget.spend(PAGE_COST);
    if (++this.#pageCount > MOST_PAGES) {
      this.pages.length = 1;
      this.#pageCount = 2;
    }
    // A gap would turn the array into a slow dictionary.
    while (this.pages.length < number) this.pages.push(undefined);
    return (this.pages[number] = new Int32Array(PAGE_SIZE));
  }

  /** The first of the neighbours that must be of the same kind. It saves asking for each of thousands of ideographs. */
  #firstAlike(code: number): number {
    if (code < 0x80) return code;
    const edge = lastUpTo(this.#edges, code);
    if (!this.#hasProperties) return edge;
    const range = UNIFORM_RANGES.find(([first, last]) => code >= first && code <= last);
    return range ? Math.max(edge, range[0]) : code;
  }

  #classify(character: string, budget: Budget): number {
    budget.spend(this.#classCost);
    const atoms = this.#classes.filter(([, takes]) => takes(character)).map(([atom]) => atom);
    if (this.#atoms.has(character) && !CLASS.test(character)) atoms.push(character);
    const key = JSON.stringify(atoms);
    const kind = this.#kinds.get(key) ?? this.#atomsOfKinds.push(atoms) - 1;
    this.#kinds.set(key, kind);
    return kind;
  }
}

/** What it costs to ask xspattern whether a class takes a character. */
function costOf(atom: string): number {
  return 2000 + 20 * atom.length + 15_000 * (atom.match(COSTLY_PROPERTIES)?.length ?? 0);
}

function lastUpTo(sorted: Int32Array, limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] ?? 0) <= limit) low = middle;
    else high = middle;
  }
  return sorted[low] ?? 0;
}
