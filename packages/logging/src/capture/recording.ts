import { attemptOf, deviationsOf, type Exchange, type Message, Principal } from '@phasewire/core';
import { type Masker, summarize } from '@phasewire/core/internal-masking';
import { Capture } from './capture.js';
import { maskDeviation } from '../masking/deviations.js';
import { Entry } from './entry.js';
import type { LogEvent } from '../event.js';
import { payloadOf } from './payload.js';

/** The options of one `logging()`, with their defaults. */
export interface Settings {
  readonly payloadSize: number;
  readonly pretty: boolean;
  readonly masker: Masker;
  wants(event: Pick<LogEvent, 'kind'>, exchange: Exchange): boolean;
  emit(event: LogEvent, report: (error: unknown) => void): void;
}

/** The messages of one exchange. Each is written once, in order, as soon as it has passed or the exchange has ended. */
export class Recording {
  failure: unknown;
  readonly #started = performance.now();
  readonly #entries = new Map<Message, Entry>();
  readonly #plaintext = new Map<Message, Capture>();

  constructor(
    private readonly exchange: Exchange,
    private readonly settings: Settings,
  ) {
    // A request that is refused before the in chain reaches us still comes before its fault.
    if (exchange.side === 'server') this.note(exchange.request);
    exchange.onEnd(() => this.#finish());
  }

  /** Notes that a message exists, so that it is logged even if it fails before it is tapped. */
  note(message: Message): Entry {
    const entry = this.#entries.get(message) ?? new Entry(message, this.settings.payloadSize);
    this.#entries.set(message, entry);
    return entry;
  }

  notePlaintext(direction: string, envelope: string): void {
    const capture = new Capture(this.settings.payloadSize);
    capture.takeText(envelope);
    const { request } = this.exchange;
    this.#plaintext.set(direction === request.direction ? request : this.exchange.reply, capture);
  }

  /** Writes the messages that have passed, up to the first that has not. */
  flush(): void {
    for (const entry of this.#entries.values()) {
      if (!entry.hasPassed) return;
      this.#write(entry, undefined);
    }
  }

  #finish(): void {
    const { exchange } = this;
    const isServer = exchange.side === 'server';
    // A WSDL, a 202 and the last resort go round the out chain.
    const isAnswered =
      isServer &&
      !exchange.isCancelled &&
      (exchange.reply.body.exists || exchange.reply.status !== undefined);
    if (isAnswered && !this.note(exchange.reply).isTapped) {
      this.note(exchange.reply).capture.take(exchange.reply.body.buffered ?? new Uint8Array());
    }
    const failure: unknown =
      exchange.fault ?? this.failure ?? (exchange.isCancelled ? exchange.signal.reason : undefined);
    // A reply that a fault has replaced was never sent.
    const entries = [...this.#entries.values()].filter(
      ({ message }) => !isServer || message === exchange.request || message === exchange.reply,
    );
    const fault = entries.find((entry) => this.#kindOf(entry.message) === 'fault');
    for (const entry of entries) this.#write(entry, entry === fault ? failure : undefined);
    if (failure !== undefined && !fault) this.#write(undefined, failure);
  }

  #kindOf(message: Message): LogEvent['kind'] {
    if (message === this.exchange.request) return 'request';
    return message.isFault || (this.exchange.side === 'server' && this.exchange.fault) ? 'fault' : 'reply';
  }

  /** Logging must never harm an exchange, so a failure here is only reported. */
  #write(entry: Entry | undefined, failure: unknown): void {
    const { exchange, settings } = this;
    if (entry?.isWritten) return;
    if (entry) entry.isWritten = true;
    const report = (error: unknown): void => exchange.report(error);
    try {
      const kind = entry ? this.#kindOf(entry.message) : 'error';
      if (settings.wants({ kind }, exchange)) settings.emit(this.#eventOf(kind, entry, failure), report);
    } catch (error) {
      report(error);
    }
  }

  #eventOf(kind: LogEvent['kind'], entry: Entry | undefined, failure: unknown): LogEvent {
    const { exchange, settings } = this;
    const { masker } = settings;
    const direction = entry?.message.direction ?? (exchange.side === 'server' ? 'out' : 'in');
    const plaintext = entry && this.#plaintext.get(entry.message);
    const capture = plaintext ?? entry?.capture;
    const attempt = attemptOf(exchange)?.number ?? 1;
    const principal = exchange.get(Principal);
    const payload =
      capture &&
      payloadOf(
        capture,
        plaintext ? 'text/xml; charset=utf-8' : (entry?.contentType ?? entry?.headers.get('content-type')),
        settings,
      );
    const deviations = entry?.message.direction === 'in' ? deviationsOf(exchange) : [];
    return {
      kind,
      direction,
      side: exchange.side,
      exchangeId: exchange.id,
      ...(attempt > 1 && { attempt }),
      url: masker.text(exchange.url, { isForm: true }),
      method: masker.text(exchange.method),
      status: kind === 'request' || !entry ? undefined : (entry.message.status ?? 200),
      service: exchange.endpoint.service.name,
      operation: exchange.operation && masker.text(exchange.operation.name),
      principal: principal === undefined ? undefined : masker.text(principal),
      headers: entry ? masker.headers(entry.headers) : {},
      duration: performance.now() - this.#started,
      payload,
      size: capture?.size ?? 0,
      truncated: capture?.isTruncated ?? false,
      incomplete: entry?.isIncomplete ?? false,
      attachments: (entry?.attachments ?? []).map(({ id, contentType, size }) => ({
        id: masker.text(id),
        contentType: masker.text(contentType),
        size,
      })),
      ...(deviations.length > 0 && {
        deviations: deviations.map((deviation) => maskDeviation(deviation, masker, payload)),
      }),
      errors: summarize(failure, masker),
    };
  }
}
