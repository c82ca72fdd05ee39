import { PhasewireError } from '../failures/errors.js';
import { limitExceeded } from '../settings/limits.js';
import type { Exchange } from '../model.js';
import { startTimer } from '../runtime/timer.js';
import { Roster } from './roster.js';

/** Milliseconds that cancelled exchanges get to end in, when a bus closes. */
const TIME_TO_CLEAN_UP = 1000;

/** What a running exchange holds of `limits.totalBodySize`. It is undefined once the exchange has ended. */
export interface Share {
  bytes: number | undefined;
}

/** The exchanges that run on a bus, and the memory that they hold. */
export class Ledger {
  totalBodySize = 0;
  readonly #running = new Roster<Exchange>();
  #drained: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;

  get isClosing(): boolean {
    return this.#drained !== undefined;
  }

  /**
   * Counts an exchange as running, unless the bus is closing. A running service may need to make calls in order to
   * finish, so those are let in until the last exchange has ended.
   */
  admit(exchange: Exchange): Share | undefined {
    if (this.#drained && (exchange.side === 'server' || this.#running.size === 0)) return undefined;
    const place = this.#running.add(exchange);
    const share: Share = { bytes: 0 };
    exchange.onEnd(() => {
      this.totalBodySize -= share.bytes ?? 0;
      share.bytes = undefined;
      this.#running.vacate(place);
      if (this.#running.size === 0) this.#onDrained?.();
    });
    return share;
  }

  /** Adds to a share. One that is refused is given up at once, so that of many large messages some get through. */
  count(share: Share, size: number, limit: number): void {
    if (share.bytes === undefined) return;
    const fits = this.totalBodySize + size <= limit;
    const change = fits ? size : -share.bytes;
    this.totalBodySize += change;
    share.bytes += change;
    if (!fits) throw limitExceeded('The size of all bodies in memory', 'totalBodySize', limit, 503);
  }

  async close(timeout: number): Promise<void> {
    this.#drained ??= new Promise((resolve) => (this.#onDrained = resolve));
    if (this.#running.size === 0) this.#onDrained?.();
    if (await settlesWithin(timeout, this.#drained)) return;
    for (const exchange of this.#running) {
      exchange.cancel(new PhasewireError('CLOSED', 'The bus has been closed'));
    }
    if (await settlesWithin(TIME_TO_CLEAN_UP, this.#drained)) return;
    for (const exchange of this.#running) {
      const problem = 'The bus has closed without this exchange, whose code does not heed exchange.signal';
      exchange.report(new PhasewireError('CLOSED', problem));
    }
  }
}

function settlesWithin(milliseconds: number, work: Promise<void>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = startTimer(milliseconds, () => resolve(false));
    void work.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
