import type { Budget } from './budget.js';
import type { Alphabet } from './pattern-alphabet.js';
import { Places } from './pattern-places.js';
import { type State, States } from './pattern-states.js';
import type { Term } from './pattern-syntax.js';

/** What it costs to take one pattern one character further. */
const STEP_COST = 40;

/** Follows a pattern a character at a time. It has no counters, so a state can be kept and left in several ways. */
export class Walker {
  #states: States | undefined;

  constructor(
    private readonly pattern: Term,
    private readonly alphabet: Alphabet,
  ) {}

  start(budget: Budget): State {
    return this.#ready.start(budget);
  }

  after(state: State, code: number, budget: Budget): State {
    const kind = this.alphabet.kindOf(code, budget);
    budget.spend(STEP_COST);
    return state.moves[kind] ?? this.#ready.afterCharacter(state, kind, this.alphabet.atomsOf(kind), budget);
  }

  get #ready(): States {
    return (this.#states ??= new States(new Places(this.pattern, false)));
  }
}

/** For each step of a restriction, its patterns that can still match, and how far each has come. */
type Progress = readonly (readonly { readonly walker: Walker; readonly state: State }[])[];

/** What the drafts of one text share. */
interface Search {
  readonly budget: Budget;
  readonly numbers: Map<State, number>;
  triesLeft: number;
}

/** The beginning of a text that a type's patterns may yet match. */
export class Draft {
  private constructor(
    /** The word that is being written. */
    readonly word: string,
    private readonly progress: Progress,
    private readonly search: Search,
  ) {}

  /** An empty text. One pattern of each step must match. After so many `tries`, every draft is a dead end. */
  static start(steps: readonly (readonly Walker[])[], tries: number, budget: Budget): Draft {
    const progress = steps.map((step) => step.map((walker) => ({ walker, state: walker.start(budget) })));
    return new Draft('', progress, { budget, numbers: new Map(), triesLeft: tries });
  }

  get isMatch(): boolean {
    return this.progress.every((step) => step.some(({ state }) => state.isEnd));
  }

  /** Drafts with the same key can go on in the same ways. */
  get key(): string {
    const { numbers } = this.search;
    const states = this.progress.flat().map(({ state }) => state);
    for (const state of states) if (!numbers.has(state)) numbers.set(state, numbers.size);
    return states.map((state) => numbers.get(state)).join();
  }

  /** The draft with more text, unless no match begins so. */
  plus(text: string): Draft | undefined {
    if (this.search.triesLeft-- <= 0) return undefined;
    let { progress } = this;
    for (const character of text) {
      const code = character.codePointAt(0) ?? 0;
      progress = progress.map((step) =>
        step
          .map(({ walker, state }) => ({ walker, state: walker.after(state, code, this.search.budget) }))
          .filter(({ state }) => !state.isDead),
      );
      if (progress.some((step) => step.length === 0)) return undefined;
    }
    return new Draft(this.word + text, progress, this.search);
  }

  /** The draft at the start of a list's next item. */
  plusSpace(): Draft | undefined {
    const spaced = this.plus(' ');
    return spaced && new Draft('', spaced.progress, this.search);
  }
}
