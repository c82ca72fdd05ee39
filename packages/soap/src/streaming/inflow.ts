import { type Message, PhasewireError } from '@phasewire/core';
import {
  joinChunks,
  pauseIfDue,
  resultOf,
  Spool,
  SpooledSource,
  toBuffer,
  untilAborted,
} from '@phasewire/core/internal';

/** A source may give a whole message at once, which is not to be checked or counted in one piece. */
const LARGEST_CHUNK = 256 * 1024;
/** A chunk that is kept takes about this many bytes, however little it holds. */
const CHUNK_COST = 256;

/** The bytes of an inbound body, as they are asked for. It keeps them until it is sure that nobody needs them whole. */
export class Inflow {
  #chunks: AsyncIterator<Uint8Array>;
  #reading: Promise<unknown> | undefined;
  #rest: Buffer | undefined;
  #failure: { error: unknown } | undefined;
  #isOver = false;
  #kept: Buffer[] | undefined = [];
  #keptSize = 0;
  #counted = 0;
  readonly #size: number;
  #spoolNext: (() => Promise<boolean>) | undefined;

  constructor(private readonly message: Message) {
    const { body, exchange } = message;
    this.#size = body.size ?? 0;
    const wire = (this.#chunks = untilAborted(body.take(), exchange.signal));
    exchange.onEnd(() => {
      this.#failure ??= {
        error: new PhasewireError('EXCHANGE_ENDED', 'The exchange ended before its body was read'),
      };
      void wire.return();
    });
  }

  /** Whether `whole` can still give it all. */
  get isKept(): boolean {
    return this.#kept !== undefined;
  }

  /** The next chunk, or undefined at the end. */
  async next(): Promise<Buffer | undefined> {
    try {
      const bytes = this.#rest ?? (await (this.#reading = this.#read()));
      this.#rest = bytes && bytes.length > LARGEST_CHUNK ? bytes.subarray(LARGEST_CHUNK) : undefined;
      const chunk = this.#rest ? bytes?.subarray(0, LARGEST_CHUNK) : bytes;
      if (chunk) this.#keep(chunk);
      return chunk;
    } catch (error) {
      this.#failure ??= { error };
      throw error;
    }
  }

  /** All of the bytes, or undefined if they are more than `limits.bodySize`. */
  async whole(): Promise<Buffer | undefined> {
    const { exchange } = this.message;
    const kept = this.#kept;
    if (!kept) {
      throw this.message.unavailable('a Body that streams, which can be had whole only', 'until UNMARSHAL');
    }
    do {
      if (Math.max(this.#size, this.#keptSize) > exchange.limits.bodySize) return undefined;
    } while (await this.next());
    this.#kept = undefined;
    return resultOf(joinChunks(kept.splice(0)), exchange);
  }

  /** Lets go of what has been read, and keeps no more. */
  forget(): void {
    if (!this.#kept) return;
    this.#kept = undefined;
    if (!this.#failure) this.message.exchange.countMemory(-this.#counted);
  }

  /** Takes bytes off the wire for as long as a condition holds. They wait in a spool, unless nobody will read them. */
  async absorbWhile(condition: () => boolean, isWanted: boolean): Promise<void> {
    await this.#reading?.catch(() => undefined);
    const absorb = isWanted
      ? (this.#spoolNext ??= this.#startSpool())
      : () => this.#read().then(Boolean, () => false);
    while (condition() && !this.#isOver && (await absorb())) await pauseIfDue();
  }

  async #read(): Promise<Buffer | undefined> {
    this.#throwIfFailed();
    const next = await this.#chunks.next();
    // The end of the exchange closes the wire, and that must not pass for the end of the body.
    if (next.done) this.#throwIfFailed();
    this.#isOver = next.done === true;
    return next.done ? undefined : toBuffer(next.value);
  }

  #throwIfFailed(): void {
    if (this.#failure) throw this.#failure.error;
  }

  #keep(chunk: Buffer): void {
    if (!this.#kept) return;
    const cost = Math.max(chunk.length, CHUNK_COST);
    this.message.exchange.countMemory(cost);
    this.#counted += cost;
    this.#keptSize += chunk.length;
    this.#kept.push(chunk);
  }

  /** Puts a spool between the wire and the reader, and gives what moves one chunk there and says whether more may come. */
  #startSpool(): () => Promise<boolean> {
    const { exchange } = this.message;
    const wire = this.#chunks;
    let moving: Promise<boolean> | undefined;
    const move = async (): Promise<boolean> => {
      try {
        const next = await wire.next();
        if (next.done) spooled.end();
        else await spooled.append(next.value);
        moving = next.done ? moving : undefined;
        return !next.done;
      } catch (error) {
        spooled.fail(error);
        return false;
      }
    };
    const spoolNext = (): Promise<boolean> => (moving ??= move());
    const spooled = new SpooledSource(new Spool(exchange.limits, exchange), {
      pull: () => spoolNext().then(() => undefined),
    });
    exchange.onEnd(() => spooled.dispose());
    this.#chunks = spooled.read();
    return spoolNext;
  }
}
