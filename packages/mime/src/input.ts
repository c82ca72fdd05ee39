import { toBuffer } from '@phasewire/core';

/** The bytes of a stream that have come and are not yet used. */
export class Input {
  buffer: Buffer = Buffer.alloc(0);
  /** Whether the stream has ended cleanly. A broken one throws from `fill` instead. */
  ended = false;
  readonly #iterator: AsyncIterator<Uint8Array>;

  constructor(source: AsyncIterable<Uint8Array>) {
    this.#iterator = source[Symbol.asyncIterator]();
  }

  /** Adds a chunk to the buffer, and says whether there was one. */
  async fill(): Promise<boolean> {
    if (this.ended) return false;
    const next = await this.#iterator.next();
    if (next.done) this.ended = true;
    else
      this.buffer =
        this.buffer.length === 0 ? toBuffer(next.value) : Buffer.concat([this.buffer, next.value]);
    return !this.ended;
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

  /** Lets go of the stream. It is not waited for, because it may be in the middle of a wait of its own. */
  close(): void {
    this.#iterator.return?.().catch(() => undefined);
  }
}
