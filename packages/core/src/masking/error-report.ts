import { oneLine } from '../failures/foreign-text.js';
import { isError } from '../runtime/realms.js';
import { chainOf, type ErrorSummary, summarize } from './error-summary.js';
import { Masker, SECRET_HEADERS } from './masker.js';
import { MASK } from './ranges.js';

const LONGEST_LINE = 1500;
const MOST_MEMBERS = 5;

// An error has no headers of its own to mask, but its message may hold some as JSON.
const masker = new Masker({ json: SECRET_HEADERS });

/**
 * An error and its causes, for a terminal. Other properties are left out, since they hold headers, bodies and details
 * that no name marks as secret. Every line but the first starts with a bar, so none can pass for a line of the log.
 */
export function reportOf(failure: unknown): string {
  const summaries = summarize(failure, masker);
  const isAboutSecret = summaries.some(({ message }) => message.includes(MASK));
  const members = membersOf(failure).flatMap((member) =>
    linesOf(
      summarize(member, masker).map((summary) => (isAboutSecret ? { ...summary, message: MASK } : summary)),
      'including ',
    ),
  );
  const lines = [...linesOf(summaries, ''), ...members];
  return lines.map((line) => oneLine(line, LONGEST_LINE)).join('\n  | ') || 'undefined';
}

function isAggregate(error: unknown): error is AggregateError {
  return error instanceof AggregateError || (isError(error) && error.name === 'AggregateError');
}

/** An AggregateError may say nothing itself, as Node's does when no address of a host answers. */
function membersOf(failure: unknown): unknown[] {
  const members: unknown = chainOf(failure).find(isAggregate)?.errors;
  return Array.isArray(members) ? members.slice(0, MOST_MEMBERS) : [];
}

function linesOf(summaries: readonly ErrorSummary[], opening: string): string[] {
  return summaries.flatMap(({ name, code, message, stack }, depth) => [
    `${depth > 0 ? 'caused by ' : opening}${name}${code ? ` ${code}` : ''}: ${message}`,
    ...(stack?.split('\n') ?? []),
  ]);
}
