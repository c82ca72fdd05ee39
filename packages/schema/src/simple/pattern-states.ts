import type { Budget } from './budget.js';
import { Automaton, Thread } from './pattern-automaton.js';
import { ENOUGH, OVER } from './pattern-counter.js';
import type { Place, Places } from './pattern-places.js';

/** The threads and moves that a pattern remembers: so many, and more for each of its places. */
const ROOM = 4000;
const ROOM_A_PLACE = 8;

/** States that did not fit seldom come again. So this many threads go unremembered, before all starts afresh. */
const UNREMEMBERED = 50_000;

const STATE_COST = 100;
const KEY_COST = 400;

const NONE: readonly Place[] = [];

/** All the ways to have matched some text, and where they have led from there. */
export class State {
  /** The next state for each standing of the first run in `undecided`, or else for each kind of character. */
  readonly moves: (State | undefined)[] = [];
  /** The runs that a thread enters here, while nobody is inside and beside others. */
  readonly started: readonly Place[] = NONE;
  readonly joined: readonly Place[] = NONE;
  /** Whether it is neither a dead end nor has to do with a run, so that a matcher need only go on. */
  readonly isPlain: boolean;
  readonly isDead: boolean;
  readonly isEnd: boolean = false;

  /** `running` has the runs that someone is inside, and `undecided` those whose counters are yet to be asked. */
  constructor(
    readonly threads: readonly Thread[],
    readonly running: readonly Place[],
    readonly undecided: readonly Place[],
  ) {
    for (const { place } of threads) {
      if (place.kind === 'end') this.isEnd = true;
      if (place.kind !== 'run') continue;
      if (running.includes(place)) this.joined = [...this.joined, place];
      else this.started = [...this.started, place];
    }
    this.isDead = threads.length + running.length + undecided.length === 0;
    this.isPlain = !this.isDead && running.length + undecided.length + this.started.length === 0;
  }
}

/** Makes the states of a pattern as texts need them, and remembers them while there is room. */
export class States {
  readonly #automaton: Automaton;
  readonly #known = new Map<string, State>();
  readonly #room: number;
  #used = 0;
  #start: State | undefined;

  constructor(readonly places: Places) {
    this.#automaton = new Automaton(places.count);
    this.#room = ROOM + ROOM_A_PLACE * places.count;
  }

  /** Whether new states are no longer remembered. */
  get isFull(): boolean {
    return this.#used > this.#room;
  }

  /** The state before any text. */
  start(budget: Budget): State {
    return (this.#start ??= new State(
      this.#automaton.spread([new Thread(this.places.first, [])], budget),
      NONE,
      NONE,
    ));
  }

  /** The state after a character of a kind, which these atoms take. */
  afterCharacter(from: State, kind: number, atoms: readonly string[], budget: Budget): State {
    const threads = this.#automaton.advance(from.threads, atoms, budget);
    const undecided = from.isPlain
      ? NONE
      : [...from.running, ...from.started].filter((run) => run.takes(atoms));
    return this.#move(from, kind, new State(threads, NONE, undecided), budget);
  }

  /** The state after the counter of the first undecided run has said how it stands. */
  afterCounter(from: State, run: Place, standing: number, budget: Budget): State {
    const leaving = (): Thread[] => [
      new Thread(run.next, []),
      ...from.threads.map(({ place, counts }) => new Thread(place, counts)),
    ];
    const threads = standing === ENOUGH ? this.#automaton.spread(leaving(), budget) : from.threads;
    const running = standing === OVER ? from.running : [...from.running, run];
    return this.#move(from, standing, new State(threads, running, from.undecided.slice(1)), budget);
  }

  #move(from: State, move: number, state: State, budget: Budget): State {
    const runs = state.running.length + state.undecided.length + state.started.length;
    const size = 1 + state.threads.length + runs;
    budget.spend(STATE_COST * (1 + runs) + runs * size);
    if (this.isFull) {
      if ((this.#used += size) > this.#room + UNREMEMBERED) this.#forget();
      return state;
    }
    budget.spend(KEY_COST * size);
    const key = keyOf(state);
    const known = this.#known.get(key);
    if (!known) this.#known.set(key, state);
    this.#used += (known ? 1 : 1 + size) + (Math.max(0, move - from.moves.length) >> 3);
    return (from.moves[move] = known ?? state);
  }

  #forget(): void {
    this.#known.clear();
    this.#start?.moves.fill(undefined);
    this.#used = 0;
  }
}

function keyOf({ threads, running, undecided }: State): string {
  const sorted = (keys: (string | number)[]): string => keys.sort().join();
  return [
    sorted(threads.map(({ place, counts }) => `${place.id} ${counts.join(' ')}`)),
    sorted(running.map(({ id }) => id)),
    sorted(undecided.map(({ id }) => id)),
  ].join(';');
}
