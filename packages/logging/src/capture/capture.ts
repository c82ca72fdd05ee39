import { type ByteStream, HeaderMap, type Message } from '@phasewire/core';

/** The first bytes of a body, noted as they pass. It never reads a source itself. */
export class Capture {
  size = 0;
  /** Whether the body has passed to its end. */
  isWhole = false;
  readonly #chunks: Buffer[] = [];

  constructor(private readonly payloadSize: number) {}

  get bytes(): Buffer {
    return Buffer.concat(this.#chunks);
  }

  get isTruncated(): boolean {
    return this.size > this.payloadSize;
  }

  /** Notes a body that is in memory, or wraps one that streams. Its length and its headers stay what they were. */
  tap({ body, headers }: Message): void {
    if (!body.exists || body.buffered || body.size === 0) {
      this.take(body.buffered ?? new Uint8Array());
      return;
    }
    let source;
    try {
      source = body.take();
    } catch {
      // An interceptor has taken the stream for itself, so there is nothing to see.
      return;
    }
    const before = new HeaderMap(headers);
    body.replace(this.#wrap(source));
    headers.assign(before);
  }

  /** Notes content that is all there. */
  take(bytes: Uint8Array): void {
    this.#note(bytes);
    this.isWhole = true;
  }

  /** Like `take`, for text of which only the start is encoded. */
  takeText(text: string): void {
    this.take(Buffer.from(text.slice(0, this.payloadSize + 1)));
    this.size = Buffer.byteLength(text);
  }

  #note(chunk: Uint8Array): void {
    // A copy, so that no larger buffer is kept alive.
    const room = this.payloadSize - this.size;
    if (room > 0) this.#chunks.push(Buffer.from(chunk.subarray(0, room)));
    this.size += chunk.length;
  }

  /** Written by hand, so that stopping reaches the source even while it waits. */
  #wrap(source: ByteStream): ByteStream {
    return {
      size: source.size,
      [Symbol.asyncIterator]: () => {
        const iterator = source[Symbol.asyncIterator]();
        return {
          return: iterator.return?.bind(iterator),
          next: async () => {
            const next = await iterator.next();
            if (next.done) this.isWhole = true;
            else this.#note(next.value);
            return next;
          },
        };
      },
    };
  }
}
