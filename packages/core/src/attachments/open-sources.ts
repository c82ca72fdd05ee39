import { Readable } from 'node:stream';
import { types } from 'node:util';
import { stoppable } from '../content/iterators.js';
import { PhasewireError } from '../failures/errors.js';
import type { Exchange } from '../model.js';
import { isObject } from '../runtime/realms.js';
import { Attachment } from './attachment.js';
import { closeAfterSending } from './one-shot.js';
import { deferErrors, isOwnCursor, spent } from './plain-sources.js';
import { disposeUnsent, sourcesIn } from './unsent.js';

/** What gives the items of a repeated element one by one. */
export type ItemSource = Iterable<unknown> | AsyncIterable<unknown>;

type Cursor = Iterator<unknown> | AsyncIterator<unknown>;

/** Whether a value gives items. Bytes are iterable too, and their chunks must not pass for items. */
export function isItemSource(value: unknown): value is ItemSource {
  if (!isObject(value) || !(Symbol.asyncIterator in value || Symbol.iterator in value)) return false;
  if (value instanceof Readable) return value.readableObjectMode;
  return !(value instanceof Attachment || ArrayBuffer.isView(value) || types.isMap(value));
}

const ofExchanges = new WeakMap<Exchange, OpenSources>();

/**
 * The sources that an exchange sends from. It closes them when its call or its request is over, and lets none be pulled twice, since
 * one that has been used up would pass for a short or an empty one.
 */
export class OpenSources {
  readonly #cursors = new Set<Cursor>();
  readonly #attachments = new Set<Attachment>();
  /** Whether an object starts anew each time that it is iterated cannot be told, so each exchange tries it once. */
  readonly #opened = new WeakSet<object>();
  readonly #made = new WeakMap<object, Attachment>();
  #hasEnded = false;
  #hasPulled = false;

  private constructor(private readonly exchange: Exchange) {
    exchange.onEnd(() => (this.#hasEnded = true));
    closeAfterSending(exchange, {
      isSpent: () => this.#hasPulled || [...this.#attachments].some(({ isSpent }) => isSpent),
      close: () => this.#close(),
    });
  }

  static of(exchange: Exchange): OpenSources {
    let sources = ofExchanges.get(exchange);
    if (!sources) ofExchanges.set(exchange, (sources = new OpenSources(exchange)));
    return sources;
  }

  /** Looks after all the sources among some values, which the encoder may reach late or never. */
  watch(values: unknown): void {
    const sources = [...sourcesIn(values)].map(deferErrors);
    closeAfterSending(this.exchange, {
      isSpent: () => false,
      close: () => disposeUnsent(sources.filter((source) => !this.#opened.has(source))),
    });
  }

  /** Throws if a source of items has been pulled before. */
  checkUnread(source: ItemSource): void {
    if (spent.has(source) || this.#opened.has(source)) throw alreadyRead();
  }

  /** Throws once the sources have been closed, so that nobody takes that for their end. */
  checkOpen(): void {
    if (!this.#hasEnded) return;
    this.exchange.signal.throwIfAborted();
    throw new PhasewireError('EXCHANGE_ENDED', 'The exchange ended before its message had been sent');
  }

  open(source: ItemSource): Cursor {
    this.checkOpen();
    this.checkUnread(source);
    if (!types.isSet(source)) {
      this.#opened.add(source);
      this.#hasPulled = true;
    }
    const cursor = Symbol.asyncIterator in source ? stoppable(source) : source[Symbol.iterator]();
    if (spent.has(cursor)) throw alreadyRead();
    spent.add(cursor);
    if (isOwnCursor(source)) spent.add(source);
    this.#cursors.add(cursor);
    return cursor;
  }

  /** The attachment of a stream. It is the same each time, and so knows whether it has been read. */
  attachmentOf(stream: AsyncIterable<Uint8Array | string>): Attachment {
    let attachment = this.#made.get(stream);
    if (!attachment) this.#made.set(stream, (attachment = Attachment.from(stream)));
    this.#opened.add(stream);
    return attachment;
  }

  /** Has an attachment disposed of when the exchange ends. */
  own(attachment: Attachment): void {
    this.#attachments.add(attachment);
  }

  /** Forgets what has been read to its end. */
  forget(source: Cursor | Attachment): void {
    if (source instanceof Attachment) {
      this.#attachments.delete(source);
      this.#hasPulled ||= source.isSpent;
    } else this.#cursors.delete(source);
  }

  async #close(): Promise<void> {
    this.#hasEnded = true;
    // A generator in the middle of a wait returns only after it, so this is not waited for.
    for (const cursor of this.#cursors) close(cursor).catch((error: unknown) => this.exchange.report(error));
    for (const attachment of this.#attachments) await attachment.dispose();
  }
}

async function close(cursor: Cursor): Promise<void> {
  await cursor.return?.();
}

function alreadyRead(): PhasewireError {
  return new PhasewireError(
    'ALREADY_READ',
    'These rows can be read once, and they have been read or closed. To send them again, give an array or a new source',
  );
}
