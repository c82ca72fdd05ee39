import { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { limitExceeded, stoppable, toBuffer } from '@phasewire/core/internal';

/** The bytes of a stream that have come and are not yet used. */
export class Input {
  buffer: Buffer = Buffer.alloc(0);
  /** Whether the stream has ended cleanly. A broken one throws from `fill` instead. */
  ended = false;
  readonly #iterator: AsyncIterator<Uint8Array>;
  #interrupt: ((reason: unknown) => void) | undefined;
  #received = 0;

  constructor(
    source: AsyncIterable<Uint8Array>,
    private readonly multipartSize: number,
  ) {
    // A request's connection is still needed for the answer.
    this.#iterator = source instanceof IncomingMessage ? source[Symbol.asyncIterator]() : stoppable(source);
    // A stream that fails before it is read would otherwise end the process. Reading it gives the error.
    if (source instanceof Readable) source.on('error', () => undefined);
  }

  /** Adds a chunk to the buffer, and says whether there was one. */
  async fill(): Promise<boolean> {
    if (this.ended) return false;
    const next = await new Promise<IteratorResult<Uint8Array>>((resolve, reject) => {
      this.#interrupt = reject;
      this.#iterator.next().then(resolve, reject);
    });
    if (next.done) this.ended = true;
    else {
      this.checkSize((this.#received += next.value.length));
      this.buffer =
        this.buffer.length === 0 ? toBuffer(next.value) : Buffer.concat([this.buffer, next.value]);
    }
    return !this.ended;
  }

  /** Throws if a message of this size is too large. */
  checkSize(size: number): void {
    if (size > this.multipartSize) {
      throw limitExceeded('The size of the multipart message', 'multipartSize', this.multipartSize);
    }
  }

  take(count: number): Buffer {
    const taken = this.buffer.subarray(0, count);
    this.buffer = this.buffer.subarray(count);
    return taken;
  }

  /** The next line with its line end, left in the buffer. It is shorter at the end of the stream, or past `most` bytes. */
  async peekLine(most: number): Promise<Buffer> {
    for (let searched = 0; ;) {
      const end = this.buffer.indexOf('\n', searched);
      if (end >= 0) return this.buffer.subarray(0, end + 1);
      searched = this.buffer.length;
      if (searched > most || !(await this.fill())) return this.buffer;
    }
  }

  /** Lets go of the stream, and makes a waiting `fill` throw. The stream is not waited for, because it may be in the middle of a wait of its own. */
  close(reason: unknown): void {
    this.#interrupt?.(reason);
    this.#iterator.return?.().catch(() => undefined);
  }
}
