import { PhasewireError, shown } from '../failures/errors.js';

/** The most milliseconds that Node's timers take. */
export const LONGEST_DELAY = 2 ** 31 - 1;

/** `setTimeout` for a delay that comes from an option: Node would fire at once for `Infinity`. */
export function startTimer(milliseconds: number, expire: () => void): NodeJS.Timeout {
  return setTimeout(expire, Math.min(milliseconds, LONGEST_DELAY));
}

/** Throws on a `timeout` option that is given, and is no time. */
export function checkTimeout(timeout: number | undefined): void {
  if (timeout === undefined || (typeof timeout === 'number' && timeout > 0)) return;
  throw new PhasewireError(
    'INVALID_OPTION',
    `timeout must be a number of milliseconds above 0, not ${shown(timeout)}`,
  );
}
