import { Readable } from 'node:stream';
import { Attachment } from '../attachments/attachment.js';
import { oneShotSource } from '../attachments/plain-sources.js';
import { Spool } from '../attachments/spool.js';
import { keepInSpool } from '../attachments/spooled-source.js';
import type { Direction } from '../chain/phases.js';
import { type ByteStream, readAll, toBuffer, toStream } from '../content/bytes.js';
import { decodeText } from '../content/charset.js';
import type { HeaderMap } from '../content/header-map.js';
import { untilAborted } from '../content/iterators.js';
import { formatMediaType, parseMediaType } from '../content/media-type.js';
import type { Context } from '../settings/context.js';
import { PhasewireError } from '../failures/errors.js';
import { limitExceeded, type Limits } from '../settings/limits.js';

/** What a body needs of its message. */
interface Owner {
  readonly direction: Direction;
  readonly headers: HeaderMap;
  readonly exchange: Context & {
    readonly limits: Limits;
    readonly signal: AbortSignal;
    countMemory(size: number): void;
    onEnd(cleanUp: () => unknown): void;
  };
  refusal(error: unknown): unknown;
  unavailable(content: string, when: string): Error;
}

/** The bytes of a message. The message's headers always describe the body as it is now. */
export class MessageBody {
  readonly #message: Owner;
  #source: Uint8Array | ByteStream | undefined;
  #reading: Promise<Buffer> | undefined;
  #taken = false;
  #sealedBecause: string | undefined;

  /** @internal */
  constructor(message: Owner, source?: Uint8Array | ByteStream) {
    this.#message = message;
    this.#source = source;
  }

  /** Whether there are bytes yet. An outbound message has none before USER_STREAM. */
  get exists(): boolean {
    return this.#source !== undefined;
  }

  /** The number of bytes, where it is known without reading them. */
  get size(): number | undefined {
    return this.#source instanceof Uint8Array ? this.#source.length : this.#source?.size;
  }

  /** The bytes, if they are in memory already. */
  get buffered(): Buffer | undefined {
    return this.#source instanceof Uint8Array ? toBuffer(this.#source) : undefined;
  }

  /** Reads the body into memory, within `limits.bodySize` and `totalBodySize`, and leaves it there for the next interceptor. */
  async bytes(): Promise<Buffer> {
    const source = this.#current();
    if (source instanceof Uint8Array) return toBuffer(source);
    const { exchange } = this.#message;
    this.#reading ??= readAll(source, exchange.limits.bodySize, undefined, (size) => {
      exchange.countMemory(size);
    });
    try {
      const bytes = await this.#reading;
      if (this.#source === source) this.#source = bytes;
      return bytes;
    } catch (error) {
      throw this.#message.refusal(error);
    }
  }

  /** Like `bytes()`, decoded by the charset of the Content-Type. */
  async text(): Promise<string> {
    const bytes = await this.bytes();
    try {
      return decodeText(
        bytes,
        parseMediaType(this.#message.headers.get('content-type')).parameters.get('charset'),
      );
    } catch (error) {
      throw this.#message.refusal(error);
    }
  }

  /** Spools a body of any size, and gives it to read as often as you like. It stays there for the next interceptor. */
  async keep(): Promise<Attachment> {
    const { exchange, headers } = this.#message;
    const chunks = untilAborted(this.consume(), exchange.signal);
    const kept = await keepInSpool(chunks, new Spool(exchange.limits, exchange)).catch((error: unknown) => {
      throw this.#message.refusal(error);
    });
    exchange.onEnd(() => kept.dispose());
    this.replace(kept.buffered ?? { size: kept.size, [Symbol.asyncIterator]: () => kept.read() });
    return new Attachment(kept, undefined, headers);
  }

  /** Like `take`, for the last reader: an inbound body is held to `limits.attachmentSize`, and its errors are the sender's. */
  consume(): ByteStream {
    const [source, message] = [this.take(), this.#message];
    const limit = message.direction === 'in' ? message.exchange.limits.attachmentSize : Infinity;
    const tooLarge = (): unknown =>
      message.refusal(limitExceeded('The size of the body', 'attachmentSize', limit));
    if ((source.size ?? 0) > limit) throw tooLarge();
    return {
      size: source.size,
      async *[Symbol.asyncIterator]() {
        let size = 0;
        try {
          for await (const chunk of source) {
            if ((size += chunk.length) > limit) throw tooLarge();
            yield chunk;
          }
        } catch (error) {
          throw message.refusal(error);
        }
      },
    };
  }

  /** Hands over the stream without holding it in memory. Whoever takes it should `replace` the body. */
  take(): ByteStream {
    const source = this.#current();
    this.#taken = !(source instanceof Uint8Array);
    return toStream(source);
  }

  /** Puts other content in the body's place. Text becomes UTF-8, and the Content-Type then says so. */
  replace(content: string | Uint8Array | ByteStream): void {
    if (this.#sealedBecause !== undefined) {
      throw new PhasewireError(
        'CONTENT_UNAVAILABLE',
        `It is too late to replace the body: ${this.#sealedBecause}`,
      );
    }
    const { headers } = this.#message;
    this.#source = typeof content === 'string' ? Buffer.from(content) : this.#closedOnEnd(content);
    this.#reading = undefined;
    this.#taken = false;
    if (headers.delete('content-length') && this.size !== undefined) {
      headers.set('Content-Length', String(this.size));
    }
    if (typeof content === 'string') {
      const { type, parameters } = parseMediaType(headers.get('content-type') ?? 'text/plain');
      headers.set(
        'Content-Type',
        formatMediaType(type, { ...Object.fromEntries(parameters), charset: 'utf-8' }),
      );
    }
  }

  /** Makes `replace` throw from now on, with this reason, because new bytes would go unnoticed. */
  seal(reason: string): void {
    this.#sealedBecause = reason;
  }

  /** A reader cannot close a silent stream through the generators that later interceptors put around it. */
  #closedOnEnd(content: Uint8Array | ByteStream): Uint8Array | ByteStream {
    if (content instanceof Uint8Array) return content;
    const { size } = content;
    if (!(content instanceof Readable || content instanceof ReadableStream)) return content;
    const source = oneShotSource(content, size);
    this.#message.exchange.onEnd(() => source.dispose?.());
    return { size, [Symbol.asyncIterator]: () => source.read() };
  }

  #current(): Uint8Array | ByteStream {
    if (this.#source === undefined) throw this.#message.unavailable('bytes', 'from USER_STREAM on');
    if (this.#taken) {
      throw new PhasewireError(
        'ALREADY_READ',
        'The body was taken as a stream and not replaced. Read it with bytes() or text() to leave it in place',
      );
    }
    return this.#source;
  }
}
