import { Key, type Message, PhasewireError } from '@phasewire/core';
import { holdUntilRead, pauseIfDue, type ReadingHold, type Work } from '@phasewire/core/internal';
import { Arrival, NeedsTree } from '@phasewire/schema/internal';
import type { Scanner } from '@phasewire/xml/internal';
import { ARRIVING_DOCUMENT, type ArrivingDocument } from './arriving-document.js';
import { LargeValues } from './large-values.js';
import { locatedError } from './located-error.js';
import { Rows, type RowSupply, withRows } from './rows.js';

/** On an inbound message whose values have been given out before its end. */
export const ARRIVING_VALUES = new Key<ArrivingValues>('arriving values');

/** The bytes of large values that are collected before they are passed on, unless the wire has to be waited for. */
const DELIVERY = 256 * 1024;

/** Decodes a message as far as the reader of its rows, or of its last value, asks. */
export class ArrivingValues implements RowSupply {
  /** Whether the reader has stopped before the end of the rows. */
  isLeft = false;
  readonly document: ArrivingDocument | undefined;
  /** Runs when the message has been decoded to its end, before the exchange is let go. */
  onDecoded: (() => void) | undefined;
  readonly #rows: Rows | undefined;
  readonly #large: LargeValues;
  readonly #arrival: Arrival;
  readonly #work: Work<unknown>;
  #outcome: { values: unknown } | { error: unknown } | undefined;
  #stepping: Promise<void> | undefined;
  #isGiven = false;
  #hasThrown = false;
  #hold: ReadingHold | undefined;
  #counted = 0;

  /** `keys` lead to the rows. `decode` reads from the scanner. */
  constructor(
    private readonly message: Message,
    private readonly scanner: Scanner,
    private readonly keys: readonly string[] | undefined,
    decode: (arrival: Arrival) => Work<unknown>,
  ) {
    const document = message.get(ARRIVING_DOCUMENT);
    this.document = document?.scanner === scanner ? document : undefined;
    this.#rows = keys && new Rows(this);
    this.#large = new LargeValues(message, { pull: () => this.#step(), changed: () => this.touch() });
    this.#arrival = new Arrival(scanner, message.exchange.limits, {
      rows: keys && { keys, value: this.#rows },
      openValue: (isLast) => {
        this.document?.inflow.forget();
        return this.#large.open(isLast);
      },
    });
    this.#work = decode(this.#arrival);
  }

  get isInterrupted(): boolean {
    return this.message.exchange.isCancelled;
  }

  /** Whether some of the message has yet to be decoded, or has failed to be. */
  get isUnfinished(): boolean {
    return !this.#outcome || 'error' in this.#outcome;
  }

  /** Whether the reader has begun on the rows, and has not come to a failure. */
  get isInRows(): boolean {
    return this.#rows?.isOpened === true && !this.#hasThrown;
  }

  /** Decodes as far as the first row, a large value that is the last, or the end, and gives the values so far. */
  async begin(): Promise<unknown> {
    const arrival = this.#arrival;
    while (!arrival.early && !this.#outcome) await this.#step();
    const outcome = this.#outcome;
    if (outcome && 'error' in outcome) {
      // Until values have been given out, they can be read again from a tree.
      if (!arrival.early || (outcome.error instanceof NeedsTree && !this.isCommitted)) throw outcome.error;
      this.#fail(outcome.error, true);
    }
    this.#isGiven = true;
    if (arrival.early) this.document?.inflow.forget();
    this.#holdExchange();
    if (arrival.early) return arrival.early.values;
    const values = outcome && 'values' in outcome ? outcome.values : undefined;
    return this.keys ? withRows(values, this.keys, arrival.hasRows ? arrival.takeRows() : undefined) : values;
  }

  /** Whether bytes have been let go, so that the message cannot be read again. */
  get isCommitted(): boolean {
    return this.document?.inflow.isKept === false;
  }

  async more(): Promise<unknown[] | undefined> {
    const { exchange } = this.message;
    while (!this.#outcome && (this.#stepping ?? !this.#arrival.hasRows)) await this.#step();
    if (exchange.isCancelled) exchange.signal.throwIfAborted();
    if (this.#arrival.hasRows) return this.#arrival.takeRows();
    this.#throwIfFailed();
    this.#arrival.early?.complete();
    return undefined;
  }

  leave(): void {
    this.isLeft = true;
    this.#hold?.release();
  }

  /** Decodes the rest for its errors alone. Whoever would read it later is refused. */
  async discard(): Promise<void> {
    this.#rows?.[Symbol.asyncIterator]();
    while (!this.#outcome) {
      await this.#large.close();
      this.#arrival.takeRows();
      await this.#step();
    }
    this.#throwIfFailed();
  }

  /** Says that the reader is still at work, and lets a call's exchange go once nothing needs it. */
  touch(): void {
    this.#hold?.touch();
    const outcome = this.#outcome;
    const needsWire = this.#rows !== undefined && (!outcome || 'error' in outcome);
    if (!needsWire && this.#large.isSettled) this.#hold?.release();
  }

  #throwIfFailed(): void {
    if (!this.#outcome || !('error' in this.#outcome)) return;
    this.#hasThrown = true;
    this.#hold?.release();
    throw this.#outcome.error;
  }

  #holdExchange(): void {
    const { exchange } = this.message;
    if (exchange.side === 'server') return;
    let taken = 0;
    this.#hold = holdUntilRead(exchange, () => {
      const isBusy = this.#stepping !== undefined || taken !== (this.#rows?.taken ?? 0);
      taken = this.#rows?.taken ?? 0;
      return isBusy;
    });
    this.touch();
  }

  /** Callers at the same time share a step. It never rejects. */
  #step(): Promise<void> {
    return (this.#stepping ??= this.#advance().then(() => {
      this.#stepping = undefined;
      this.touch();
    }));
  }

  async #advance(): Promise<void> {
    if (this.#outcome) return;
    const arrival = this.#arrival;
    try {
      const values =
        this.#large.waitingSize > 0
          ? undefined
          : await this.#decode().catch((error: unknown) => this.#deliverAndThrow(error));
      // The start of the last value waits for its reader, so that it need not go through a file.
      if (!values && !this.#isGiven && arrival.isGivingValue) return;
      await this.#large.deliver();
      if (!values) return;
      this.#outcome = values;
      if (arrival.isGivingValue) arrival.early?.complete();
      this.#large.end();
      this.onDecoded?.();
    } catch (error) {
      this.#fail(error, this.#isGiven);
    }
  }

  /** The values of the rows before a failure are whole. */
  async #deliverAndThrow(error: unknown): Promise<never> {
    await this.#large.deliver();
    throw error;
  }

  #fail(cause: unknown, isGiven: boolean): void {
    const error = isGiven ? locatedError(this.message, cause, this.#arrival.path) : cause;
    this.#outcome = { error };
    if (isGiven) this.#large.fail(error);
  }

  /** Decodes until there is something to pass on. It gives the values once they are whole. */
  async #decode(): Promise<{ values: unknown } | undefined> {
    const { scanner, document, message } = this;
    const { exchange } = message;
    const arrival = this.#arrival;
    for (;;) {
      if (document && scanner.isStarved) await document.refill();
      const pause = pauseIfDue();
      if (pause) await pause;
      if (exchange.isCancelled) exchange.signal.throwIfAborted();
      if (this.isLeft) throw new PhasewireError('EXCHANGE_ENDED', 'The rows were left before their end');
      const step = this.#work.next();
      arrival.check();
      this.#countMemory();
      if (step.done) return { values: step.value };
      const { waitingSize } = this.#large;
      if (arrival.early && (arrival.hasRows || !this.#isGiven)) return undefined;
      if (waitingSize >= DELIVERY || (waitingSize > 0 && scanner.isStarved)) return undefined;
    }
  }

  /** The most that has been held at one time counts against `limits.totalBodySize`. */
  #countMemory(): void {
    const size = this.isCommitted ? this.#arrival.allowance.heldSize : 0;
    if (size <= this.#counted) return;
    this.message.exchange.countMemory(size - this.#counted);
    this.#counted = size;
  }
}
