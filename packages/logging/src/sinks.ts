import { PhasewireError } from '@phasewire/core';
import { THROWN_VALUE } from '@phasewire/core/internal-masking';
import type { LogEvent } from './event.js';

/** pino, or any logger whose methods take an object and then a message. */
export interface Logger {
  info(event: object, message: string): unknown;
  warn(event: object, message: string): unknown;
  error(event: object, message: string): unknown;
}

/** Where events go. What it returns is not waited for. */
export type LogSink = ((event: LogEvent) => unknown) | Logger;

/** Beyond this many unfinished writes, events are dropped, so that a slow sink cannot fill the heap. */
const MOST_PENDING = 1000;
const LEVELS = ['info', 'warn', 'error'] as const;

/** One line that says what an event is. */
function summaryOf({ kind, direction, method, url, status, operation, attempt, duration }: LogEvent): string {
  const words = [
    direction === 'in' ? '<--' : '-->',
    kind,
    method,
    url,
    status,
    operation,
    attempt && `(attempt ${attempt})`,
    kind === 'request' ? undefined : `${duration.toFixed(1)} ms`,
  ];
  return words
    .filter((word) => word !== undefined)
    .join(' ')
    .replace(/\s+/g, ' ');
}

/** An event for a terminal. Every line but the first is set off by a bar, so no message can pass for a line of the log. */
export function formatEvent(event: LogEvent): string {
  const { headers, payload, size, truncated, incomplete, attachments, errors, principal } = event;
  const lines = [
    ...(principal === undefined ? [] : [`principal: ${principal}`]),
    ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
    ...(payload === undefined ? (size > 0 ? [`(${size} bytes, not shown)`] : []) : ['', payload]),
    ...(truncated && payload !== undefined ? [`(cut; ${size} bytes in all)`] : []),
    ...(incomplete ? ['(the body did not pass to its end)'] : []),
    ...attachments.map(
      ({ id, contentType, size: bytes }) =>
        `attachment <${id}>: ${contentType}, ${bytes ?? 'an unknown number of'} bytes`,
    ),
    ...(event.deviations ?? []).map(
      ({ path, found, done }) => `deviation: ${path && `${path}: `}${found} (${done})`,
    ),
    ...errors.map(
      ({ name, code, message, stack }, depth) =>
        `${depth > 0 ? 'caused by ' : ''}${name}${code ? ` ${code}` : ''}: ${message}${stack ? `\n${stack}` : ''}`,
    ),
  ];
  const body = lines.flatMap((line) => line.split(/\r?\n/)).map((line) => `\n  | ${line}`.trimEnd());
  return `${new Date().toISOString()} ${event.side} ${event.exchangeId} ${summaryOf(event)}${body.join('')}`;
}

/** Gives a function that writes to a sink and never throws or waits. Each run of failures is reported once. */
export function guarded(
  sink: LogSink | undefined,
): (event: LogEvent, report: (error: unknown) => void) => void {
  checkSink(sink);
  let pending = 0;
  let isFailing = false;
  return (event, report) => {
    const fail = (error: unknown): void => {
      if (!isFailing) report(error);
      isFailing = true;
    };
    if (pending >= MOST_PENDING) {
      fail(new Error(`The log's sink has ${MOST_PENDING} unfinished writes, so events are being dropped`));
      return;
    }
    try {
      const outcome = write(sink, event);
      if (typeof outcome !== 'object' || outcome === null || !('then' in outcome)) {
        isFailing = false;
        return;
      }
      pending++;
      void Promise.resolve(outcome)
        .then(() => (isFailing &&= pending > 1), fail)
        .finally(() => pending--);
    } catch (error) {
      fail(error);
    }
  };
}

function checkSink(sink: LogSink | undefined): void {
  if (sink === undefined || typeof sink === 'function') return;
  if (LEVELS.every((level) => typeof sink[level] === 'function')) return;
  throw new PhasewireError(
    'INVALID_OPTION',
    'sink must be a function, or a logger with info, warn and error',
  );
}

function write(sink: LogSink | undefined, event: LogEvent): unknown {
  if (typeof sink === 'function') return sink(event);
  const isUnexpected =
    event.kind === 'error' ||
    event.errors.some(({ name, stack }) => stack !== undefined || name === THROWN_VALUE);
  if (sink) {
    return sink[isUnexpected ? 'error' : event.kind === 'fault' ? 'warn' : 'info'](event, summaryOf(event));
  }
  console.error('%s', formatEvent(event));
  return undefined;
}
