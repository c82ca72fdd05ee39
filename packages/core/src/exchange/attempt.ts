import { type Context, Key } from '../settings/context.js';
import type { Exchange } from '../model.js';

/** A client's exchange, as one of the attempts that its call makes. */
export interface Attempt {
  /** 1 for the first. */
  readonly number: number;
  /** What the attempts before it failed with. */
  readonly earlierErrors: readonly unknown[];
  /** The milliseconds until the call's `timeout`, or Infinity. */
  readonly timeLeft: number;
  /** Values that last for all attempts. Each exchange of the call sees them. */
  readonly call: Context;
  /** The client's own address, unless this call goes to another. */
  readonly address: string | undefined;

  /** Sends this attempt to another of the partner's addresses in place of `address`, with the client's credentials. */
  useAddress(address: string): void;

  /**
   * Drops this attempt's outcome. Once its exchange has ended and `delay` milliseconds have passed, a new exchange takes
   * the caller's own values through the whole out chain. A call that has been cancelled makes no further attempt.
   */
  again(delay?: number): void;
}

/** On a client's exchange. */
export const ATTEMPT = new Key<Attempt>('attempt');

/** The attempt that an exchange is. A server's exchange is none. */
export function attemptOf(exchange: Exchange): Attempt | undefined {
  return exchange.get(ATTEMPT);
}
