import type { Budget } from './budget.js';
import type { Place } from './pattern-places.js';

/** Each turn that is required may need a thread of its own, and those of nested repeats multiply. */
export const MOST_REQUIRED = 100_000;

const THREAD_COST = 40;
const COUNT_COST = 10;
const OWING_COST = 60;

/** One way to have matched the text so far. */
export class Thread {
  /** The thread that came to the same place before it, in the same step. */
  rival: Thread | undefined;
  isBeaten = false;

  /** `counts` has the turns begun in each counted repeat around the place. */
  constructor(
    readonly place: Place,
    readonly counts: readonly number[],
  ) {}
}

/** Moves threads through the places of a pattern. */
export class Automaton {
  /** The last thread at each place that owes no turns, which counts only if it came in this step. */
  readonly #latest: (Thread | undefined)[];
  readonly #steps: Float64Array;
  #step = 0;
  /** The last thread that owes turns, for each place and number of turns. */
  #owing: Map<number, Thread> | undefined;

  constructor(placeCount: number) {
    this.#latest = Array.from({ length: placeCount }, () => undefined);
    this.#steps = new Float64Array(placeCount);
  }

  /** The threads that are left after a character that these atoms take. */
  advance(threads: readonly Thread[], atoms: readonly string[], budget: Budget): Thread[] {
    budget.spend(COUNT_COST * threads.length * atoms.length);
    const moved: Thread[] = [];
    for (const { place, counts } of threads) {
      if (place.kind === 'character' && place.takes(atoms)) moved.push(new Thread(place.next, counts));
    }
    return this.spread(moved, budget);
  }

  /** Follows new threads to each character or run that may come next, and to the end. */
  spread(pending: Thread[], budget: Budget): Thread[] {
    this.#step++;
    this.#owing = undefined;
    const waiting: Thread[] = [];
    for (let thread; (thread = pending.pop());) {
      budget.spend(THREAD_COST + COUNT_COST * thread.counts.length);
      if (thread.place.kind === 'enter' || this.#admit(thread, budget)) follow(thread, pending, waiting);
    }
    for (const thread of waiting) thread.rival = undefined;
    return waiting.some(({ isBeaten }) => isBeaten) ? waiting.filter(({ isBeaten }) => !isBeaten) : waiting;
  }

  /**
   * Of two threads that owe the same turns at the same place, one that has used no more of any repeat can match all that
   * the other can. Keeping only such threads is what makes counts within counts cheap.
   */
  #admit(thread: Thread, budget: Budget): boolean {
    const { id } = thread.place;
    const owed = owedBy(thread);
    const key = id * MOST_REQUIRED + owed;
    if (owed > 0) budget.spend(OWING_COST);
    const latest =
      owed > 0 ? this.#owing?.get(key) : this.#steps[id] === this.#step ? this.#latest[id] : undefined;
    for (let rival = latest; rival; rival = rival.rival) {
      budget.spend(COUNT_COST * thread.counts.length);
      if (isAsGood(rival, thread)) return false;
      if (isAsGood(thread, rival)) rival.isBeaten = true;
    }
    thread.rival = latest?.isBeaten ? latest.rival : latest;
    if (owed > 0) {
      (this.#owing ??= new Map()).set(key, thread);
    } else {
      this.#steps[id] = this.#step;
      this.#latest[id] = thread;
    }
    return true;
  }
}

function follow(thread: Thread, pending: Thread[], waiting: Thread[]): void {
  const { place, counts } = thread;
  if (place.kind === 'fork') {
    for (const branch of place.branches) pending.push(new Thread(branch, counts));
    pending.push(new Thread(place.next, counts));
  } else if (place.kind === 'enter') {
    pending.push(new Thread(place.next, withLast(counts, counts.length + 1, 1)));
  } else if (place.kind === 'turn') {
    turn(thread, pending);
  } else {
    waiting.push(thread);
  }
}

function turn({ place, counts }: Thread, pending: Thread[]): void {
  const count = counts[counts.length - 1] ?? 0;
  if (count >= place.min) pending.push(new Thread(place.next, counts.slice(0, -1)));
  if (count >= place.max) return;
  // Without a maximum, the turns past the minimum need no counting.
  const isCounted = place.max !== Infinity || count < place.min;
  const next = isCounted ? withLast(counts, counts.length, count + 1) : counts;
  for (const body of place.branches) pending.push(new Thread(body, next));
}

/** A copy of the counts that has this length, and ends in this count. */
function withLast(counts: readonly number[], length: number, last: number): number[] {
  const copy = new Array<number>(length);
  for (let level = 0; level < length - 1; level++) copy[level] = counts[level] ?? 0;
  copy[length - 1] = last;
  return copy;
}

/** One number for the turns that a thread still owes to each repeat around it. */
function owedBy({ place: { mins }, counts }: Thread): number {
  let owed = 0;
  for (let level = 0; level < mins.length; level++) {
    const min = mins[level] ?? 0;
    if (min > 1) owed = owed * min + Math.max(0, min - (counts[level] ?? 0));
  }
  return owed;
}

function isAsGood(first: Thread, second: Thread): boolean {
  for (let level = 0; level < first.counts.length; level++) {
    if ((first.counts[level] ?? 0) > (second.counts[level] ?? 0)) return false;
  }
  return true;
}
