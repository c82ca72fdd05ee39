import { checkOptions, type Exchange, PhasewireError, quote } from '@phasewire/core';

/** An attempt that has failed. */
export interface FailedAttempt {
  /** A fault that the partner sent, or any other error. */
  readonly error: unknown;
  /** The HTTP status of the reply, if one came. */
  readonly status: number | undefined;
  readonly exchange: Exchange;
}

/** Which failures are repeated, how often, and where. */
export interface RetryOptions {
  /** The most attempts of a call, the first included. 3 unless given, or one for each address if there are more. */
  readonly attempts?: number | undefined;
  /** The milliseconds before an address is tried again. It doubles each time, less a random half at most. 200. */
  readonly delay?: number | undefined;
  /** The longest wait. A partner whose `Retry-After` asks for more is not tried again. 30,000. */
  readonly maxDelay?: number | undefined;
  /** The operations that may be carried out twice: their names, a test, or `true` for all. */
  readonly idempotent?: boolean | readonly string[] | ((exchange: Exchange) => boolean) | undefined;
  /** Sees every failure. True repeats it, false does not, and undefined leaves that to the usual rules. */
  readonly when?:
    ((failure: FailedAttempt) => boolean | undefined | Promise<boolean | undefined>) | undefined;
  /** Further addresses of the partner, beside the client's own. They get the client's credentials. */
  readonly failover?: readonly string[] | undefined;
  /** Whether each call begins at the first address that works, which is the default, or at the next in turn. */
  readonly strategy?: 'in-order' | 'in-turn' | undefined;
  /** An address that has failed this many times in a row is rested. 3. */
  readonly restAfter?: number | undefined;
  /** The milliseconds of a rest, after which one call probes the address. 30,000. */
  readonly restFor?: number | undefined;
}

/** The options, with their defaults. */
export interface Settings {
  readonly attempts: number;
  readonly delay: number;
  readonly maxDelay: number;
  readonly isIdempotent: (exchange: Exchange) => boolean;
  readonly when: RetryOptions['when'];
  readonly failover: readonly string[];
  readonly isInTurn: boolean;
  readonly restAfter: number;
  readonly restFor: number;
}

const OF_FAILOVER = ['strategy', 'restAfter', 'restFor'] as const;

/** Checks the options, and adds their defaults. */
export function settingsOf(options: RetryOptions): Settings {
  checkOptions('retry()', options, [
    'attempts',
    'delay',
    'maxDelay',
    'idempotent',
    'when',
    'failover',
    ...OF_FAILOVER,
  ]);
  const { when, strategy = 'in-order' } = options;
  if (when !== undefined && typeof when !== 'function') refuse('when is a function');
  if (!['in-order', 'in-turn'].includes(strategy)) refuse('strategy is "in-order" or "in-turn"');
  const stray = OF_FAILOVER.find((name) => options[name] !== undefined);
  if (stray && !options.failover) refuse(`${stray} needs further addresses in \`failover\``);
  const failover = addressesIn(options.failover ?? []);
  return {
    attempts: count('attempts', options.attempts ?? Math.max(3, failover.length + 1)),
    delay: time('delay', options.delay ?? 200),
    maxDelay: time('maxDelay', options.maxDelay ?? 30_000),
    isIdempotent: testOf(options.idempotent ?? false),
    when,
    failover,
    isInTurn: strategy === 'in-turn',
    restAfter: count('restAfter', options.restAfter ?? 3),
    restFor: time('restFor', options.restFor ?? 30_000),
  };
}

function addressesIn(given: unknown): string[] {
  if (!isTexts(given)) return refuse('failover is a list of addresses');
  const wrong = given.find((address) => !/^(https?:\/\/[^/]|\/)/i.test(address));
  if (wrong !== undefined) {
    refuse(`failover takes http and https URLs, and ${quote(wrong.replace(/^.*@/, ''))} is none`);
  }
  return [...new Set(given)];
}

function testOf(idempotent: NonNullable<RetryOptions['idempotent']>): Settings['isIdempotent'] {
  if (typeof idempotent === 'function') return idempotent;
  if (typeof idempotent === 'boolean') return () => idempotent;
  if (!isTexts(idempotent)) refuse('idempotent is a list of operations, a function, or true');
  return ({ operation }) => idempotent.includes(operation?.name ?? '');
}

function isTexts(given: unknown): given is readonly string[] {
  return Array.isArray(given) && given.every((item) => typeof item === 'string');
}

function count(name: string, value: number): number {
  return value === Infinity || (Number.isInteger(value) && value >= 1)
    ? value
    : refuse(`${name} is a whole number, 1 or more`);
}

function time(name: string, value: unknown): number {
  return typeof value === 'number' && value >= 0 ? value : refuse(`${name} is a number of milliseconds`);
}

function refuse(problem: string): never {
  throw new PhasewireError('INVALID_OPTION', `In retry(), ${problem}`);
}
