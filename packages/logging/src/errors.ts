import { Fault, messageOf } from '@phasewire/core';
import type { ErrorSummary } from './event.js';
import { type Masker, printable } from './masking/masker.js';

const MOST_CAUSES = 10;
const LONGEST_MESSAGE = 2000;

/** An error and its causes. A fault that was thrown on purpose, or received, has no stack. */
export function summarize(failure: unknown, masker: Masker): ErrorSummary[] {
  const chain = new Set<unknown>();
  for (
    let error = failure;
    error !== undefined && !chain.has(error) && chain.size < MOST_CAUSES;
    error = error instanceof Error ? error.cause : undefined
  ) {
    chain.add(error);
  }
  const isExpected =
    failure instanceof Fault &&
    (failure.received || (failure.status ?? (failure.code === 'Server' ? 500 : 400)) < 500);
  return [...chain].map((error) => {
    const {
      name = 'Thrown value',
      stack = '',
      code,
    } = error instanceof Error ? (error as Error & { code?: unknown }) : {};
    const message = messageOf(error);
    // The stack repeats the message, whose lines could pass for frames.
    const frames = stack
      .replace(message, '')
      .split('\n')
      .filter((line) => /^\s+at /.test(line));
    return {
      name: printable(name),
      code: typeof code === 'string' ? printable(code) : undefined,
      message: masker.text(message.slice(0, LONGEST_MESSAGE), { wasCut: message.length > LONGEST_MESSAGE }),
      stack:
        isExpected || error instanceof Fault || frames.length === 0
          ? undefined
          : printable(frames.join('\n')),
    };
  });
}
