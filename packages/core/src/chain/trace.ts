import { Key } from '../settings/context.js';
import { PhasewireError } from '../failures/errors.js';
import { attemptOf } from '../exchange/attempt.js';
import { Fault } from '../failures/fault.js';
import type { Exchange } from '../model.js';
import { isError } from '../runtime/realms.js';
import type { ChainName } from './chain-description.js';

/** What became of one interceptor in one exchange. */
export interface TraceStep {
  readonly chain: ChainName;
  readonly phase: string;
  readonly id: string;
  readonly origin: string;
  /** `passed on` is for one that was around the thrower. `stopped the chain` is by `abort()` or `respond()`. */
  readonly outcome: 'ran' | 'threw' | 'passed on' | 'stopped the chain' | 'not reached';
  /** Milliseconds, with whatever it waited for. */
  readonly duration: number | undefined;
  readonly error?: unknown;
}

/** Each interceptor of the chains that an exchange entered, in running order. As a string, it is a table. */
export interface ChainTrace {
  readonly exchange: Exchange;
  readonly steps: readonly TraceStep[];
  toString(): string;
}

/** Gets the trace of an exchange when it has ended. */
export type TraceSink = (trace: ChainTrace) => unknown;

/** In the `context` of any scope, a single call included: traces its exchanges. */
export const Trace = new Key<TraceSink>('Trace');

/** Prints a trace to standard error. */
export const printTrace: TraceSink = (trace) => console.error('%s', trace.toString());

/** Sets a trace out as a table. An error's message may quote a secret, so only its kind is shown. */
export function formatTrace(exchange: Exchange, steps: readonly TraceStep[]): string {
  const { id, side, operation, endpoint } = exchange;
  const rows = steps.map((step) => [
    step.chain,
    step.phase,
    step.id,
    step.duration === undefined ? '' : `${step.duration.toFixed(2)} ms`,
    step.outcome === 'threw' ? `threw ${plain(kindOf(step.error))}` : step.outcome,
  ]);
  const widths = [0, 1, 2, 3].map((column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  const lines = rows.map(
    (row) => `  ${row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')}`,
  );
  // A REST client names its operation after the path, whose matrix parameters may be secret.
  const name = plain(operation?.name.replace(/;[^/]*/g, '') ?? 'no operation');
  const { number = 1 } = attemptOf(exchange) ?? {};
  const facts = [side, plain(endpoint.service.name), name, ...(number > 1 ? [`attempt ${number}`] : [])];
  return [`Trace of exchange ${id} (${facts.join(', ')})`, ...lines].join('\n');
}

function kindOf(error: unknown): string {
  if (error instanceof PhasewireError || error instanceof Fault) return `${error.name} ${error.code}`;
  return isError(error) && typeof error.name === 'string' ? error.name : typeof error;
}

/** Someone else's text, short, and unable to start a line or drive a terminal. */
function plain(text: string): string {
  return text.slice(0, 80).replace(/[\p{C}\u2028\u2029]/gu, '?');
}
