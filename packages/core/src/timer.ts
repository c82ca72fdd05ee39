const LONGEST_DELAY = 2 ** 31 - 1;

/** `setTimeout` for a delay that comes from an option: Node would fire at once for `Infinity`. */
export function startTimer(milliseconds: number, expire: () => void): NodeJS.Timeout {
  return setTimeout(expire, Math.min(milliseconds, LONGEST_DELAY));
}
