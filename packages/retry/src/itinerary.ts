import type { Health } from './health.js';
import type { Settings } from './options.js';

/** An address, and how it has treated one call. */
interface Stop {
  readonly address: string;
  failures: number;
  /** When it may be tried again. */
  notBefore: number;
}

/** Where the attempts of one call go, and when. */
export class Itinerary {
  readonly #stops: Set<Stop>;
  #current: Stop;

  constructor(
    addresses: readonly [string, ...string[]],
    private readonly health: Health,
    private readonly settings: Pick<Settings, 'delay' | 'maxDelay'>,
  ) {
    const stopAt = (address: string): Stop => ({ address, failures: 0, notBefore: 0 });
    this.#stops = new Set(addresses.map(stopAt));
    this.#current = this.#best(Infinity) ?? stopAt(addresses[0]);
  }

  /** The address of the running attempt, or of the next once this one has failed. */
  get address(): string {
    return this.#current.address;
  }

  /** Moves on from a failure, and gives the wait before the next attempt. It is undefined if none can be made in time. */
  moveOn(retryAfter: number, timeLeft: number): number | undefined {
    const { delay, maxDelay } = this.settings;
    const failed = this.#current;
    // Callers that failed together must not come back together.
    const backOff =
      Math.min(delay * 2 ** Math.min(failed.failures++, 50), maxDelay) * (1 - Math.random() / 2);
    failed.notBefore = performance.now() + Math.max(backOff, retryAfter);
    if (retryAfter > maxDelay) this.#stops.delete(failed);
    const next = this.#best(performance.now() + timeLeft);
    if (!next) return undefined;
    this.#current = next;
    return Math.max(0, next.notBefore - performance.now());
  }

  /** The one that has failed this call least. Of those, one that rests comes last, and is still better than no attempt. */
  #best(deadline: number): Stop | undefined {
    const rank = ({ address, failures }: Stop): number =>
      2 * failures + Number(this.health.isResting(address));
    return [...this.#stops]
      .filter(({ notBefore }) => notBefore < deadline)
      .sort((one, other) => rank(one) - rank(other))[0];
  }
}
