// By name, since a test's fake timers replace the global one, and the next turn would never come.
import { setImmediate } from 'node:timers';
import { PhasewireError } from '../failures/errors.js';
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

/** Work with a result, written as a generator. It yields wherever it could stop, and yields a promise to wait for it. */
export type Work<Result = void> = Generator<Promise<void> | undefined, Result, undefined>;

/** Like `inSlices`, and gives the result to `use`. */
export function runInSlices<Result>(
  work: Work<Result>,
  exchange: Exchange | undefined,
  use?: (result: Result) => Promise<void> | void,
): Promise<void> | void {
  for (let last = work.next(); ; last = work.next()) {
    if (last.done) return use?.(last.value);
    const wait = last.value ?? pauseIfDue();
    if (wait) return resultOf(after(wait, work), exchange).then((result) => use?.(result));
  }
}

/** Like `runInSlices`, for a caller that is async already. */
export async function resultOf<Result>(work: Work<Result>, exchange?: Exchange): Promise<Result> {
  for (let last = work.next(); ; last = work.next()) {
    if (last.done) return last.value;
    const wait = last.value ?? pauseIfDue();
    if (wait) await wait;
    if (exchange?.isCancelled) exchange.signal.throwIfAborted();
  }
}

/** Does all of some work now, for a caller that cannot wait. The work must wait for nothing. */
export function runAtOnce<Result>(work: Work<Result>): Result {
  for (let last = work.next(); ; last = work.next()) if (last.done) return last.value;
}

/** Waits for a promise within some work, and gives its value or throws its error there. */
export function* awaited<Value>(promise: Promise<Value>): Work<Value> {
  let settle = (): Value => {
    throw new PhasewireError('CONTENT_UNAVAILABLE', 'The content is on its way, and its reader cannot wait');
  };
  yield promise.then(
    (value) => void (settle = () => value),
    (error: unknown) =>
      void (settle = () => {
        throw error;
      }),
  );
  return settle();
}

function* after<Result>(wait: Promise<void>, work: Work<Result>): Work<Result> {
  yield wait;
  return yield* work;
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
