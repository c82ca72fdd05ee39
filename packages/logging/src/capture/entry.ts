import { type Attachment, HeaderMap, type Message } from '@phasewire/core';
import { hasNoContent } from '@phasewire/core/internal';
import { Capture } from './capture.js';
import type { AttachmentSummary } from '../event.js';

/** What has been noted of one message. */
export class Entry {
  readonly capture: Capture;
  /** The type of the captured bytes. */
  contentType: string | undefined;
  /** Those of an inbound message are copied on arrival, before unzipping and unpacking change them. */
  readonly headers: HeaderMap;
  isTapped = false;
  isWritten = false;
  readonly #sizes = new Map<Attachment, number>();

  constructor(
    readonly message: Message,
    payloadSize: number,
  ) {
    this.capture = new Capture(payloadSize);
    this.headers = message.direction === 'in' ? new HeaderMap(message.headers) : message.headers;
  }

  /** Whether the body and every attachment have passed. */
  get hasPassed(): boolean {
    return this.capture.isWhole && this.attachments.every(({ size }) => size !== undefined);
  }

  /** A GET has a body that nobody reads, and nothing is missing from it. */
  get isIncomplete(): boolean {
    const { message, headers, capture } = this;
    if (this.hasPassed || this.#isHeadOnly) return false;
    return (
      message.direction === 'out' ||
      capture.size > 0 ||
      headers.has('transfer-encoding') ||
      Number(headers.get('content-length') ?? 0) > 0
    );
  }

  /** These replies may tell the length of a body that they do not have. */
  get #isHeadOnly(): boolean {
    const { exchange, status } = this.message;
    return this.message !== exchange.request && hasNoContent(status, exchange.method);
  }

  get attachments(): AttachmentSummary[] {
    return this.message.attachments.seen.map((attachment) => ({
      id: attachment.id,
      contentType: attachment.isReady ? attachment.contentType : 'application/octet-stream',
      size: attachment.size ?? this.#sizes.get(attachment),
    }));
  }

  tap(): void {
    const { message } = this;
    this.isTapped = true;
    const isZipped = /gzip|deflate|br|zstd|compress/i.test(message.headers.get('content-encoding') ?? '');
    this.contentType = isZipped ? 'application/octet-stream' : message.headers.get('content-type');
    if (this.#isHeadOnly) this.capture.take(new Uint8Array());
    else this.capture.tap(message);
    for (const attachment of message.attachments.added) {
      attachment.checkSize((size) => this.#sizes.set(attachment, size));
    }
  }
}
