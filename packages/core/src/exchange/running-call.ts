import type { Attachment } from '../attachments/attachment.js';
import { CALL_SOURCES, type OneShot, type Sources } from '../attachments/one-shot.js';
import type { ScopeOptions } from '../chain/scope.js';
import type { HeaderMap, HeaderValues } from '../content/header-map.js';
import { Context } from '../settings/context.js';
import type { Endpoint } from '../endpoints/endpoint.js';
import type { Operation } from '../endpoints/operation.js';
import type { Transport } from '../endpoints/transport.js';
import { messageOf, PhasewireError, shown } from '../failures/errors.js';
import { Fault } from '../failures/fault.js';
import type { Exchange } from '../model.js';
import { startTimer } from '../runtime/timer.js';
import type { Attempt } from './attempt.js';

/** One call, as a binding gives it to its endpoint. */
export interface Call extends ScopeOptions {
  readonly operation: Operation;
  readonly values: unknown;
  readonly url: string;
  /** The client's own address, if `url` is that or is below it. Only then can an attempt use another. */
  readonly clientAddress?: string | undefined;
  /** POST unless given. */
  readonly method?: string | undefined;
  readonly headers?: HeaderValues | HeaderMap | undefined;
  readonly attachments?: readonly Attachment[] | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Milliseconds until the call gives up. */
  readonly timeout?: number | undefined;
}

/** What lasts from a call's first attempt to its last. */
export class RunningCall extends Context implements Sources {
  /** The wait before the next attempt, once one has been asked for. */
  delay: number | undefined;
  readonly #deadline: number;
  readonly #errors: unknown[] = [];
  #attempts = 0;
  #sources: Set<OneShot> | undefined;

  constructor(
    endpoint: Endpoint,
    readonly given: Call,
    readonly transport: Transport,
  ) {
    super(endpoint, given.context);
    this.#deadline = given.timeout === undefined ? Infinity : performance.now() + given.timeout;
    this.set(CALL_SOURCES, this);
  }

  get timeLeft(): number {
    return this.#deadline === Infinity ? Infinity : Math.max(0, this.#deadline - performance.now());
  }

  /** Counts an exchange as the next attempt. */
  begin(exchange: Exchange): Attempt {
    this.delay = undefined;
    return new CallAttempt(this, exchange, ++this.#attempts, [...this.#errors]);
  }

  keepOpen(source: OneShot): void {
    (this.#sources ??= new Set()).add(source);
  }

  /** Closes the streams that the caller gave. */
  closeSources(): Promise<unknown> | undefined {
    const sources = this.#sources;
    this.#sources = undefined;
    return sources && Promise.all([...sources].map((source) => source.close()));
  }

  /** Notes that an attempt has failed, and says whether that was the last. */
  isEndedBy(error: unknown, exchange: Exchange): boolean {
    if (this.delay === undefined || exchange.isCancelled) return true;
    this.#errors.push(error);
    return false;
  }

  /** Waits for the next attempt, and throws if there can be none. */
  async pause(): Promise<void> {
    try {
      this.#checkSources();
      await this.#wait(this.delay ?? 0);
      // An upload may have gone on until its exchange ended.
      this.#checkSources();
    } catch (error) {
      await this.closeSources();
      throw error;
    }
  }

  /** Gives the call's last error the earlier ones. A foreign error, such as a signal's reason, is left as it is. */
  withEarlierErrors(error: unknown): unknown {
    const isOurs = error instanceof PhasewireError || error instanceof Fault;
    const earlierErrors = this.#errors.filter((earlier) => earlier !== error);
    if (isOurs && earlierErrors.length > 0) Reflect.set(error, 'earlierErrors', earlierErrors);
    return error;
  }

  timedOut(): PhasewireError {
    return new PhasewireError(
      'TIMEOUT',
      `The call timed out after ${String(this.given.timeout)} ms (timeout)`,
    );
  }

  #checkSources(): void {
    if (![...(this.#sources ?? [])].some((source) => source.isSpent())) return;
    const cause = this.#errors.at(-1);
    const problem =
      'The call cannot be made again, since a stream in it can be read once and has begun to go. ' +
      'Give rows as an array, and binary content as an Attachment with `await attachment.keep()` before the call';
    if (cause === undefined) throw new PhasewireError('ALREADY_READ', problem);
    throw new PhasewireError('ALREADY_READ', `${problem}. The attempt failed: ${messageOf(cause)}`, {
      cause,
    });
  }

  #wait(delay: number): Promise<void> {
    const { signal } = this.given;
    return new Promise((resolve, reject) => {
      const isTooLate = delay >= this.timeLeft;
      const finish = (): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', finish);
        if (signal?.aborted) reject(signal.reason as Error);
        else if (isTooLate) reject(this.timedOut());
        else resolve();
      };
      const timer = startTimer(Math.min(delay, this.timeLeft), finish);
      signal?.addEventListener('abort', finish);
      if (signal?.aborted) finish();
    });
  }
}

class CallAttempt implements Attempt {
  constructor(
    readonly call: RunningCall,
    private readonly exchange: Exchange,
    readonly number: number,
    readonly earlierErrors: readonly unknown[],
  ) {}

  get timeLeft(): number {
    return this.call.timeLeft;
  }

  get address(): string | undefined {
    return this.call.given.clientAddress;
  }

  useAddress(address: string): void {
    const { given, transport } = this.call;
    if (given.clientAddress === undefined) {
      throw new PhasewireError(
        'INVALID_ADDRESS',
        "This call does not go to the client's address, so it can use no other",
      );
    }
    const rest = given.url.slice(given.clientAddress.length);
    this.exchange.url = (rest.startsWith('/') ? address.replace(/\/$/, '') : address) + rest;
    if (address !== given.clientAddress) transport.trust?.(address);
  }

  again(delay = 0): void {
    if (!(typeof delay === 'number' && delay >= 0)) {
      throw new PhasewireError(
        'INVALID_OPTION',
        `again() takes a number of milliseconds, not ${shown(delay)}`,
      );
    }
    this.call.delay = delay;
  }
}
