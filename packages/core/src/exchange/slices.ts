// By name, since a test's fake timers replace the global one, and the next turn would never come.
import { setImmediate } from 'node:timers';
import type { Exchange } from '../model.js';

/** The milliseconds of one turn of the event loop that all long work shares. */
const SLICE = 10;

/** When long work began in this turn, and the promise of the next turn. */
let turn: { readonly started: number; readonly next: Promise<void> } | undefined;

/** Work that can stop and go on. Each call does a little, well under a millisecond, and says whether all is done. */
export type Steps = () => boolean;

/** Does long work so that other requests are served meanwhile. Work that ends within its slice makes no promise. */
export function inSlices(steps: Steps, exchange?: Exchange): Promise<void> | undefined {
  while (!steps()) {
    const pause = pauseIfDue();
    if (pause) return goOnAfter(pause, steps, exchange);
  }
  return undefined;
}

/** Work with a result, written as a generator. It yields wherever it could stop. */
export type Work<Result = void> = Generator<undefined, Result, undefined>;

/** Like `inSlices`, and gives the result to `use`. */
export function runInSlices<Result>(
  work: Work<Result>,
  exchange: Exchange | undefined,
  use?: (result: Result) => Promise<void> | void,
): Promise<void> | void {
  let last: IteratorResult<undefined, Result> = work.next();
  if (last.done) return use?.(last.value);
  // It has ended by the time that this runs.
  const finish = (): Promise<void> | void => use?.(last.value as Result);
  const running = inSlices(() => (last = work.next()).done === true, exchange);
  return running ? running.then(finish) : finish();
}

/** Like `runInSlices`, for a caller that is async already. */
export async function resultOf<Result>(work: Work<Result>, exchange?: Exchange): Promise<Result> {
  for (let last = work.next(); ; last = work.next()) {
    if (last.done) return last.value;
    const pause = pauseIfDue();
    if (pause) await pause;
    if (exchange?.isCancelled) exchange.signal.throwIfAborted();
  }
}

/** Does all of some work now, for a caller that cannot wait. */
export function runAtOnce<Result>(work: Work<Result>): Result {
  for (let last = work.next(); ; last = work.next()) if (last.done) return last.value;
}

/** For a loop that is async already: a promise to wait for, if this turn's slice has been used up. */
export function pauseIfDue(): Promise<void> | undefined {
  const now = performance.now();
  turn ??= { started: now, next: new Promise((resolve) => setImmediate(startTurn, resolve)) };
  return now - turn.started < SLICE ? undefined : turn.next;
}

function startTurn(wake: () => void): void {
  turn = undefined;
  wake();
}

async function goOnAfter(first: Promise<void>, steps: Steps, exchange: Exchange | undefined): Promise<void> {
  for (let pause: Promise<void> | undefined = first; ; pause = pauseIfDue()) {
    if (pause) await pause;
    if (exchange?.isCancelled) exchange.signal.throwIfAborted();
    if (steps()) return;
  }
}
