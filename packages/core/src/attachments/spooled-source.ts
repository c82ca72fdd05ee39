import { limitExceeded } from '../settings/limits.js';
import { Backlog, CHUNK_SIZE, type Cursor } from './backlog.js';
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

/**
 * Content that arrives over time. What a reader waits for goes straight to it, and the rest goes to the spool. If the
 * whole fits the spool's memory, it becomes plain memory. Otherwise it is read once, unless it is kept.
 */
export class SpooledSource implements AttachmentSource {
  buffered: Buffer | undefined;
  readonly memoryLimit: AttachmentSource['memoryLimit'];
  readonly #backlog: Backlog;
  /** The wait for the producer, which readers share, and what cuts it short. */
  #pulling: Promise<void> | undefined;
  #wake: (() => void) | undefined;
  #received = 0;
  #isWhole = false;
  #failure: { error: unknown } | undefined;
  #fitsMemory = true;
  #isKept = false;
  #isOpened = false;
  #isWaitedFor = false;
  #isDisposed = false;

  constructor(
    private readonly spool: Spool,
    private readonly producer: Producer,
  ) {
    this.#backlog = new Backlog(spool);
    const size = spool.limits.bodySize;
    const exceeded = (): unknown =>
      limitExceeded('The size of a part that is read into memory', 'bodySize', size);
    this.memoryLimit = { size, exceeded: () => producer.blame?.(exceeded()) ?? exceeded() };
  }

  get size(): number | undefined {
    return this.#isWhole ? this.#received : undefined;
  }

  get isRepeatable(): boolean {
    return this.buffered !== undefined || (this.#isKept && !this.#isDisposed);
  }

  /** Whether it needs nothing more from the exchange that brought it. */
  get isSettled(): boolean {
    return this.#isDisposed || this.#failure !== undefined || (this.#isWhole && this.isRepeatable);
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
      this.#backlog.addToMemory(chunk);
      return;
    }
    this.#fitsMemory = false;
    if (this.#isWaitedFor && !this.#isKept) {
      this.#isWaitedFor = false;
      this.#backlog.handOver(chunk);
    } else if (dropOverflow && !this.#isKept && !this.#isOpened) {
      await this.dispose();
    } else {
      await this.#appendToFile(chunk);
    }
  }

  end(): void {
    this.#isWhole = true;
    if (this.#fitsMemory && !this.#isDisposed) this.buffered = this.#backlog.finish();
  }

  /** Makes readers throw once they have had what came before. */
  fail(error: unknown): void {
    if (!this.#isWhole) this.#failure ??= { error };
  }

  read(): AsyncIterator<Uint8Array> {
    if (this.buffered) return this.#iterate(false);
    this.#checkUnread();
    this.#isOpened = true;
    return this.#iterate(!this.#isKept);
  }

  async keep(): Promise<void> {
    if (this.buffered) return;
    this.#checkUnread();
    this.#isKept = true;
    while (!this.#isWhole && !this.#failure && !this.#isDisposed) await this.#pull();
    const failure = this.#failure ?? (this.isRepeatable ? undefined : { error: alreadyRead() });
    if (failure) await this.dispose();
    this.producer.changed?.();
    if (failure) throw failure.error;
  }

  /** Disposes of it with the error that later readers get, unless it is kept or plain memory. */
  async expire(error: unknown): Promise<void> {
    if (this.#isWhole && this.isRepeatable) return;
    if (!this.#isDisposed) this.#failure ??= { error };
    await this.dispose();
  }

  async dispose(): Promise<void> {
    if (this.#isDisposed) return;
    this.#isDisposed = true;
    this.#wake?.();
    // Plain memory stays readable, so it goes on counting against the message's share.
    const freeing = this.buffered ? undefined : this.#backlog.free();
    this.producer.changed?.();
    await freeing;
  }

  #checkUnread(): void {
    if (this.#isDisposed || (this.#isOpened && !this.#isKept)) {
      throw this.#failure ? this.#failure.error : alreadyRead();
    }
  }

  async #appendToFile(chunk: Uint8Array): Promise<void> {
    try {
      await this.#backlog.addToFile(chunk);
    } catch (error) {
      // Disposal may close the file under a write, which is no reason for the other parts to fail.
      if (!this.#isDisposed) throw error;
    }
  }

  /** Waits for the producer, or for disposal: the producer's peer may be silent. */
  #pull(): Promise<void> {
    return (this.#pulling ??= new Promise((resolve) => {
      this.#wake = resolve;
      void this.producer.pull().then(() => {
        this.#pulling = undefined;
        resolve();
      });
    }));
  }

  /** Written by hand, because a generator that is waiting cannot be stopped. */
  #iterate(isOnlyReader: boolean): AsyncIterator<Uint8Array> {
    const cursor = { offset: 0, index: 0 };
    const stop = async (): Promise<IteratorResult<Uint8Array>> => {
      if (isOnlyReader && !this.buffered) await this.dispose();
      return { done: true, value: undefined };
    };
    return {
      return: stop,
      next: async () => {
        try {
          const value = await this.#next(cursor, isOnlyReader);
          return value ? { done: false, value } : await stop();
        } catch (error) {
          await stop();
          throw error;
        }
      },
    };
  }

  async #next(cursor: Cursor, isOnlyReader: boolean): Promise<Uint8Array | undefined> {
    this.producer.changed?.();
    for (;;) {
      if (this.#isDisposed && !this.buffered) throw this.#failure ? this.#failure.error : alreadyRead();
      if (isOnlyReader && !this.#fitsMemory) this.#backlog.forgetBefore(cursor);
      const chunk = this.#backlog.next(cursor);
      if (chunk) return chunk;
      if (this.#failure) throw this.#failure.error;
      if (this.#isWhole) return undefined;
      this.#isWaitedFor = true;
      await this.#pull();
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
