import type { Budget } from './budget.js';
import { type Alphabet, PAGE_BITS, PAGE_SIZE } from './pattern-alphabet.js';
import { Places } from './pattern-places.js';
import { type State, States } from './pattern-states.js';
import type { Term } from './pattern-syntax.js';

/** A known move is counted at less than it costs, so that two ordinary patterns can check the largest value. */
const SKIM_COST = 1.5;
const STEP_COST = 12;
const COUNTER_COST = 12;

/** The characters that are read between two looks at the budget. */
const STRETCH = 65_536;

const FIRST_SURROGATE = 0xd800;

/** How far a text has been read. */
interface Reading {
  readonly text: string;
  state: State;
  index: number;
  /** The surrogate pairs so far, each of which counts as one character. */
  pairs: number;
}

/** Checks texts against a pattern. It remembers its states, so that an ordinary pattern costs two look-ups a character. */
export class Matcher {
  readonly #pattern: Term;
  readonly #alphabet: Alphabet;
  #states: States;
  /** Whether counters would save states. They are slower, so they are used only once the states do not fit. */
  #mayCount: boolean;

  constructor(pattern: Term, alphabet: Alphabet) {
    this.#pattern = pattern;
    this.#alphabet = alphabet;
    this.#states = new States(new Places(pattern, false));
    this.#mayCount = this.#states.places.hasRuns;
  }

  /** Whether the whole of a text matches. */
  matches(text: string, budget: Budget): boolean {
    const start = this.#count(this.#states.start(budget), 0, budget);
    const reading: Reading = { text, state: start, index: 0, pairs: 0 };
    while (reading.index < text.length && !reading.state.isDead) {
      if (reading.state.isPlain) this.#skim(reading, budget);
      if (reading.index < text.length && !this.#step(reading, budget)) return this.matches(text, budget);
    }
    return reading.state.isEnd;
  }

  /** Goes on for as long as characters and moves are known, and lead to plain states. */
  #skim(reading: Reading, budget: Budget): void {
    const { text } = reading;
    const { pages } = this.#alphabet;
    const [firstPage] = pages;
    const end = Math.min(text.length, reading.index + STRETCH);
    let { state, index } = reading;
    for (; index < end; index++) {
      const unit = text.charCodeAt(index);
      const code = unit < FIRST_SURROGATE ? unit : (text.codePointAt(index) ?? unit);
      const kind = code < PAGE_SIZE ? firstPage[code] : pages[code >> PAGE_BITS]?.[code % PAGE_SIZE];
      const next: State | undefined = state.moves[kind ?? 0];
      if (next?.isPlain !== true) break;
      state = next;
      if (code > 0xffff) {
        index++;
        reading.pairs++;
      }
    }
    budget.spend(Math.ceil(SKIM_COST * (index - reading.index)));
    reading.state = state;
    reading.index = index;
  }

  /** Takes one character of any sort. It gives false if it has turned to counters, and the text must be read again. */
  #step(reading: Reading, budget: Budget): boolean {
    const { text, state } = reading;
    const code = text.codePointAt(reading.index) ?? 0;
    const kind = this.#alphabet.kindOf(code, budget);
    const known = state.moves[kind];
    if (!known && this.#turnsToCounters()) return false;
    const next = known ?? this.#states.afterCharacter(state, kind, this.#alphabet.atomsOf(kind), budget);
    if (code > 0xffff) reading.pairs++;
    reading.index += code > 0xffff ? 2 : 1;
    reading.state = this.#count(next, reading.index - reading.pairs, budget);
    budget.spend(STEP_COST);
    return true;
  }

  #turnsToCounters(): boolean {
    if (!this.#mayCount || !this.#states.isFull) return false;
    this.#mayCount = false;
    this.#states = new States(new Places(this.#pattern, true));
    return true;
  }

  /** Asks the counters of the runs that have taken a character, and then lets in those who enter a run. */
  #count(from: State, position: number, budget: Budget): State {
    if (from.isPlain) return from;
    let state = from;
    while (state.undecided.length > 0) {
      const run = state.undecided[0];
      if (!run?.counter) break;
      const standing = run.counter.standing(position);
      state = state.moves[standing] ?? this.#states.afterCounter(state, run, standing, budget);
    }
    for (const run of state.started) run.counter?.start(position);
    for (const run of state.joined) run.counter?.join(position);
    budget.spend(COUNTER_COST * (from.undecided.length + state.started.length + state.joined.length));
    return state;
  }
}
