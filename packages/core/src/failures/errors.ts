import { inspect } from 'node:util';
import type { ErrorCode } from './error-codes.js';
import { oneLine, quote } from './foreign-text.js';
import { isError } from '../runtime/realms.js';

/** What an error of ours may carry beside its code and message. */
export interface ErrorDetails {
  /** The HTTP status that goes with the error: the one a peer sent, or the one to answer with. */
  readonly status?: number | undefined;
  readonly cause?: unknown;
  /** Says that the request surely never left. */
  readonly isUnsent?: boolean | undefined;
}

/**
 * An error that Phasewire raised. Its `code` is stable. Its message is for people, and is one line of at most 2000
 * characters, whatever text of a peer it holds. What a peer says is a `Fault`.
 */
export class PhasewireError extends Error {
  override name = 'PhasewireError';
  readonly code: ErrorCode;
  readonly status: number | undefined;
  /** True where the request surely never left, as when no connection could be made. */
  declare readonly isUnsent?: true;
  /** What the earlier attempts of its call failed with, if there were any. */
  declare readonly earlierErrors?: readonly unknown[];

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(oneLine(messageOf(message)), 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.status = details.status;
    if (details.isUnsent) this.isUnsent = true;
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}

/** A value that was given in error. A string is named as one, so that `'5000'` is not taken for the number. */
export function shown(value: unknown): string {
  return typeof value === 'string' ? `the string ${quote(value)}` : inspect(value, { depth: -1 });
}
