import { type Message, PhasewireError } from '@phasewire/core';
import { MemoryMeter, pauseIfDue, untilAborted } from '@phasewire/core/internal';
import { neededWhole } from './needed-whole.js';

/** What is known of XML before it has been made. */
export interface Forecast {
  /** Whether it has items that come one by one. Otherwise only binary values are missing from it. */
  readonly hasRows: boolean;
  /** Its bytes, as far as they have been written. */
  readonly written: number;
  /** All of its bytes, where that is known. */
  readonly size: number | undefined;
}

/** XML that is made as it is read, which can be done once. */
export class PendingXml {
  #ahead: Uint8Array[] = [];
  #aheadSize = 0;
  #isTaken = false;
  #hasEnded = false;
  readonly #chunks: AsyncGenerator<Uint8Array, void>;
  readonly #meter: MemoryMeter;

  constructor(
    private readonly message: Message,
    chunks: AsyncIterable<Uint8Array>,
    readonly forecast: Forecast,
  ) {
    const { exchange } = message;
    this.#chunks = untilAborted(chunks, exchange.signal);
    this.#meter = new MemoryMeter(exchange.limits, exchange);
    exchange.onEnd(() => {
      this.#hasEnded = true;
      void this.#chunks.return();
    });
  }

  /** Gives all of it, unless what is missing has more than `limit` bytes. What has been read stays for the next reader. */
  async readAhead(limit: number): Promise<Uint8Array[] | undefined> {
    const { hasRows, written, size = 0 } = this.forecast;
    const most = hasRows ? limit : written + (limit * 4) / 3;
    if (size > most) return undefined;
    while (this.#aheadSize <= most) {
      const next = await this.#chunks.next();
      this.#checkOpen();
      if (next.done) return this.#ahead;
      this.#meter.take(next.value.length);
      this.#ahead.push(next.value);
      this.#aheadSize += next.value.length;
      await pauseIfDue();
    }
    return undefined;
  }

  /** Gives all of it, within `limits.bodySize`. */
  async readAll(reason?: string): Promise<Uint8Array[]> {
    const chunks = await this.readAhead(this.message.exchange.limits.bodySize);
    if (chunks) return chunks;
    throw neededWhole(this.message, reason);
  }

  /** Gives it between two other pieces. The first waits for its start, so that a source which fails at once has sent nothing. */
  async *between(before: Uint8Array, after: Uint8Array): AsyncIterator<Uint8Array> {
    if (this.#isTaken) throw new PhasewireError('ALREADY_READ', 'An envelope that streams can be read once');
    this.#isTaken = true;
    const first = this.#ahead.shift() ?? (await this.#chunks.next()).value;
    yield first ? Buffer.concat([before, first]) : before;
    for (let chunk; (chunk = this.#ahead.shift());) yield chunk;
    this.#meter.release();
    yield* this.#chunks;
    this.#checkOpen();
    yield after;
  }

  /** The end of an exchange closes the chunks, and that must not pass for the end of the content. */
  #checkOpen(): void {
    this.message.exchange.signal.throwIfAborted();
    if (this.#hasEnded) {
      throw new PhasewireError('EXCHANGE_ENDED', 'The exchange ended before its message had been sent');
    }
  }
}
