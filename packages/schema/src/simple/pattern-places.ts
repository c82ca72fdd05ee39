import { Counter } from './pattern-counter.js';
import type { Term } from './pattern-syntax.js';

/** A repeat of one class with counts up to this makes few states, and is not worth a counter. */
const SHORT_RUN = 4;

const NO_ATOMS: ReadonlySet<string> = new Set();

/**
 * What happens at a place. A `character` takes one, and a `run` has a counter that takes several. `enter` comes before
 * the first turn of a counted repeat, and `turn` after each.
 */
type Kind = 'character' | 'run' | 'fork' | 'enter' | 'turn' | 'end';

/** A place in a pattern. A repeat is not written out: whoever is inside it carries a count. */
export class Place {
  /** What a character or a run takes. */
  atoms = NO_ATOMS;
  /** Where a fork leads beside `next`. A turn has the start of its repeat's body here. */
  branches: Place[] = [];
  /** The counts of a turn's repeat. */
  min = 0;
  max = Infinity;
  counter: Counter | undefined;
  readonly next: Place;

  /** `mins` has the minimum of each counted repeat around it. */
  constructor(
    readonly id: number,
    readonly kind: Kind,
    readonly mins: readonly number[],
    next?: Place,
  ) {
    this.next = next ?? this;
  }

  /** Whether it takes a character that these atoms take. */
  takes(atoms: readonly string[]): boolean {
    for (const atom of atoms) if (this.atoms.has(atom)) return true;
    return false;
  }
}

/** The places of a pattern. With `usesCounters`, each long run that lies in no counted repeat becomes one place. */
export class Places {
  readonly first: Place;
  count = 0;
  /** Whether it has such a run. */
  hasRuns = false;

  constructor(
    pattern: Term,
    private readonly usesCounters: boolean,
  ) {
    this.first = this.#link(pattern, this.#add('end', []), []);
  }

  #add(
    kind: Kind,
    mins: readonly number[],
    next?: Place,
    more?: Partial<Pick<Place, 'atoms' | 'branches' | 'min' | 'max' | 'counter'>>,
  ): Place {
    return Object.assign(new Place(this.count++, kind, mins, next), more);
  }

  #link(term: Term, next: Place, mins: readonly number[]): Place {
    switch (term.kind) {
      case 'character':
        return this.#add('character', mins, next, { atoms: term.atoms });
      case 'sequence':
        return term.terms.reduceRight((after, piece) => this.#link(piece, after, mins), next);
      case 'choice': {
        const [first, ...branches] = term.terms.map((branch) => this.#link(branch, next, mins));
        return this.#add('fork', mins, first, { branches });
      }
      case 'repeat': {
        const once = this.#atLeastOnce(term, next, mins);
        return term.min > 0 ? once : this.#add('fork', mins, next, { branches: [once] });
      }
    }
  }

  #atLeastOnce(repeat: Term & { kind: 'repeat' }, next: Place, mins: readonly number[]): Place {
    const { term, min, max } = repeat;
    if (max === 1) return this.#link(term, next, mins);
    if (min <= 1 && max === Infinity) {
      const again = this.#add('fork', mins, next);
      const body = this.#link(term, again, mins);
      again.branches = [body];
      return body;
    }
    const isRun =
      term.kind === 'character' && mins.length === 0 && (max === Infinity ? min : max) > SHORT_RUN;
    this.hasRuns ||= isRun;
    if (isRun && this.usesCounters) {
      // Past its minimum, a run without a maximum needs no counting.
      const rest = max === Infinity ? this.#link({ ...repeat, min: 0 }, next, mins) : next;
      return this.#add('run', mins, rest, {
        atoms: term.atoms,
        counter: new Counter(min, max === Infinity ? min : max),
      });
    }
    const turn = this.#add('turn', [...mins, min], next, { min, max });
    const body = this.#link(term, turn, turn.mins);
    turn.branches = [body];
    return this.#add('enter', mins, body);
  }
}
