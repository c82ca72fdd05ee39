import { limitExceeded } from '../limits.js';
import { alreadyRead } from './plain-sources.js';
import type { AttachmentSource } from './source.js';
import type { Spool } from './spool.js';

/** Whoever fills a `SpooledSource`. */
export interface Producer {
  /** Makes some progress, on this source or on one that comes before it. It never rejects: it calls `fail`. */
  pull(): Promise<void>;
  /** Runs when the source has been read from, kept or disposed of. */
  changed?(): void;
  /** What to throw for an error in the content. */
  blame?(error: unknown): unknown;
}

/** A run of content, in memory or at a place in the spool's file. */
type Segment =
  | { readonly bytes: Uint8Array; readonly counted: boolean }
  | { readonly place: number; readonly length: number };

/** What a socket gives at a time. */
const CHUNK_SIZE = 64 * 1024;

/**
 * Content that arrives over time. What a reader waits for goes straight to it, and the rest goes to the spool. If the
 * whole fits the spool's memory, it becomes plain memory. Otherwise it is read once, unless it is kept.
 */
export class SpooledSource implements AttachmentSource {
  buffered: Buffer | undefined;
  readonly memoryLimit: AttachmentSource['memoryLimit'];
  #segments: Segment[] = [];
  #received = 0;
  #isWhole = false;
  #failure: { error: unknown } | undefined;
  #fitsMemory = true;
  #usesFile = false;
  #isKept = false;
  #isOpened = false;
  #isWaitedFor = false;
  #isDisposed = false;

  constructor(
    private readonly spool: Spool,
    private readonly producer: Producer,
  ) {
    const size = spool.limits.bodySize;
    const exceeded = (): unknown =>
      limitExceeded('The size of a part that is read into memory', 'bodySize', size);
    this.memoryLimit = { size, exceeded: () => producer.blame?.(exceeded()) ?? exceeded() };
  }

  get size(): number | undefined {
    return this.#isWhole ? this.#received : undefined;
  }

  get repeatable(): boolean {
    return this.buffered !== undefined || (this.#isKept && !this.#isDisposed);
  }

  /** Whether it needs nothing more from the exchange that brought it. */
  get isSettled(): boolean {
    return this.#isDisposed || this.#failure !== undefined || (this.#isWhole && this.repeatable);
  }

  /** Whether more could be appended without touching the disk. */
  get hasRoom(): boolean {
    return (
      this.#fitsMemory &&
      !this.#isDisposed &&
      this.spool.freeMemory >= Math.min(CHUNK_SIZE, this.spool.limits.spoolThreshold / 2)
    );
  }

  /** Takes the next chunk. With `dropOverflow`, content that outgrows memory is disposed of and not spooled. */
  async append(chunk: Uint8Array, dropOverflow = false): Promise<void> {
    this.#received += chunk.length;
    if (this.#isDisposed || chunk.length === 0) return;
    if (this.#fitsMemory && chunk.length <= this.spool.freeMemory) {
      this.spool.freeMemory -= chunk.length;
      // A copy, because the chunk may be a view that keeps a larger buffer alive, or that its source uses again.
      this.#segments.push({ bytes: Buffer.from(chunk), counted: true });
      return;
    }
    this.#fitsMemory = false;
    if (this.#isWaitedFor && !this.#isKept) {
      this.#isWaitedFor = false;
      this.#segments.push({ bytes: chunk, counted: false });
    } else if (dropOverflow && !this.#isKept && !this.#isOpened) {
      await this.dispose();
    } else {
      await this.#appendToFile(chunk);
    }
  }

  end(): void {
    this.#isWhole = true;
    if (!this.#fitsMemory || this.#isDisposed) return;
    this.buffered = Buffer.concat(
      this.#segments.flatMap((segment) => ('bytes' in segment ? [segment.bytes] : [])),
    );
    // A reader that has started goes on through the segments.
    if (!this.#isOpened) this.#segments = [];
  }

  /** Makes readers throw once they have had what came before. */
  fail(error: unknown): void {
    if (!this.#isWhole) this.#failure ??= { error };
  }

  read(): AsyncIterator<Uint8Array> {
    if (this.buffered) return this.#iterate([{ bytes: this.buffered, counted: false }], false);
    this.#checkUnread();
    this.#isOpened = true;
    return this.#iterate(this.#segments, !this.#isKept);
  }

  async keep(): Promise<void> {
    if (this.buffered) return;
    this.#checkUnread();
    this.#isKept = true;
    while (!this.#isWhole && !this.#failure) await this.producer.pull();
    const failure = this.#failure;
    if (failure) await this.dispose();
    this.producer.changed?.();
    if (failure) throw failure.error;
  }

  /** Disposes of it with the error that later readers get, unless it is kept or plain memory. */
  async expire(error: unknown): Promise<void> {
    if (this.#isWhole && this.repeatable) return;
    if (!this.#isDisposed) this.#failure ??= { error };
    await this.dispose();
  }

  async dispose(): Promise<void> {
    if (this.#isDisposed) return;
    this.#isDisposed = true;
    if (this.buffered) this.spool.freeMemory += this.buffered.length;
    else this.#drop(this.#segments.length);
    this.producer.changed?.();
    if (this.#usesFile) await this.spool.leave();
  }

  #checkUnread(): void {
    if (this.#isDisposed || (this.#isOpened && !this.#isKept))
      throw this.#failure ? this.#failure.error : alreadyRead();
  }

  async #appendToFile(chunk: Uint8Array): Promise<void> {
    if (!this.#usesFile) this.spool.enter();
    this.#usesFile = true;
    const place = await this.spool.write(chunk);
    this.#segments.push({ place, length: chunk.length });
  }

  /** Forgets the first segments, and gives their memory back. */
  #drop(count: number): void {
    for (const segment of this.#segments.splice(0, count)) {
      if ('bytes' in segment && segment.counted) this.spool.freeMemory += segment.bytes.length;
    }
  }

  /** Written by hand, because a generator that is waiting cannot be stopped. */
  #iterate(segments: Segment[], isOnlyReader: boolean): AsyncIterator<Uint8Array> {
    const cursor = { index: 0 };
    const stop = async (): Promise<IteratorResult<Uint8Array>> => {
      if (isOnlyReader && !this.buffered) await this.dispose();
      return { done: true, value: undefined };
    };
    return {
      return: stop,
      next: async () => {
        try {
          const value = await this.#next(segments, cursor, isOnlyReader);
          return value ? { done: false, value } : await stop();
        } catch (error) {
          await stop();
          throw error;
        }
      },
    };
  }

  async #next(
    segments: Segment[],
    cursor: { index: number },
    isOnlyReader: boolean,
  ): Promise<Uint8Array | undefined> {
    this.producer.changed?.();
    for (;;) {
      if (this.#isDisposed && !this.buffered) throw this.#failure ? this.#failure.error : alreadyRead();
      if (isOnlyReader && !this.#fitsMemory && cursor.index * 2 >= segments.length) {
        this.#drop(cursor.index);
        cursor.index = 0;
      }
      const segment = segments[cursor.index];
      if (segment) {
        cursor.index++;
        return 'bytes' in segment ? segment.bytes : this.spool.read(segment.place, segment.length);
      }
      if (this.#failure) throw this.#failure.error;
      if (this.#isWhole) return undefined;
      this.#isWaitedFor = true;
      await this.producer.pull();
      this.#isWaitedFor = false;
    }
  }
}

/** Reads an iterator to its end into a spool, and gives a source that can be read again until it is disposed of. */
export async function keepInSpool(iterator: AsyncIterator<Uint8Array>, spool: Spool): Promise<SpooledSource> {
  const source: SpooledSource = new SpooledSource(spool, {
    async pull() {
      try {
        const next = await iterator.next();
        if (next.done) source.end();
        else await source.append(next.value);
      } catch (error) {
        source.fail(error);
        await iterator.return?.().catch(() => undefined);
      }
    },
  });
  await source.keep();
  return source;
}
