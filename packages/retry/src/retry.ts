import { type Attempt, attemptOf, type Feature, Key, type Message, Phase } from '@phasewire/core';
import { copyOfValues } from './copy-values.js';
import { Health } from './health.js';
import { Itinerary } from './itinerary.js';
import { type FailedAttempt, type RetryOptions, type Settings, settingsOf } from './options.js';
import { retryAfterOf } from './retry-after.js';
import { type Verdict, verdictOn } from './verdict.js';

/** On an exchange whose reply has come. */
const REPLY = new Key<{ readonly status: number | undefined; readonly retryAfter: number }>('reply head');

/** On a call. */
const ITINERARY = new Key<Itinerary>('itinerary');

/** Makes a client's failed calls again, at the same address or at others. By default, no call is carried out twice. */
export function retry(options: RetryOptions = {}): Feature {
  const retrier = new Retrier(settingsOf(options));
  return {
    name: 'retry',
    out: [{ id: 'retry.attempt', phase: Phase.SETUP, handleMessage: (message) => retrier.handle(message) }],
    in: [{ id: 'retry.note-reply', phase: Phase.RECEIVE, handleMessage: noteReply }],
  };
}

function noteReply({ exchange, status, headers }: Message): void {
  if (exchange.side === 'client') exchange.set(REPLY, { status, retryAfter: retryAfterOf(headers) });
}

class Retrier {
  readonly #health: Health;
  #calls = 0;

  constructor(private readonly settings: Settings) {
    this.#health = new Health(settings);
  }

  handle(message: Message): Promise<void> | undefined {
    const attempt = attemptOf(message.exchange);
    return attempt && this.#run(message, attempt);
  }

  async #run(message: Message, attempt: Attempt): Promise<void> {
    const { exchange } = message;
    const itinerary = attempt.call.get(ITINERARY) ?? this.#itineraryFor(attempt);
    attempt.call.set(ITINERARY, itinerary);
    const { address } = itinerary;
    if (attempt.address !== undefined && address !== attempt.address) attempt.useAddress(address);
    message.values = copyOfValues(message.values);
    this.#health.noteAttempt(address);
    try {
      await message.chain.proceed();
      this.#health.noteAnswer(address);
    } catch (error) {
      const reply = exchange.get(REPLY);
      const failure = { error, status: reply?.status, exchange };
      const verdict = verdictOn(failure);
      if (verdict !== 'final') this.#health.noteFailure(address);
      else if (reply) this.#health.noteAnswer(address);
      const hasMore = attempt.number < this.settings.attempts && !exchange.isCancelled;
      if (hasMore && (await this.#isWorthRepeating(failure, verdict))) {
        const delay = itinerary.moveOn(reply?.retryAfter ?? 0, attempt.timeLeft);
        if (delay !== undefined) attempt.again(delay);
      }
      throw error;
    }
  }

  async #isWorthRepeating(failure: FailedAttempt, verdict: Verdict): Promise<boolean> {
    const { when, isIdempotent } = this.settings;
    return (
      (await when?.(failure)) ??
      (verdict === 'not-done' || (verdict === 'in-doubt' && isIdempotent(failure.exchange)))
    );
  }

  /** A call with an address of its own is not the partner's, so it has no other. */
  #itineraryFor({ address }: Attempt): Itinerary {
    const { failover, isInTurn } = this.settings;
    const all = address === undefined ? [''] : [...new Set([address, ...failover])];
    const start = isInTurn ? this.#calls++ % all.length : 0;
    const [first = '', ...others] = [...all.slice(start), ...all.slice(0, start)];
    return new Itinerary([first, ...others], this.#health, this.settings);
  }
}
