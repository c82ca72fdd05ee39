import { limitExceeded, type Limits } from '../settings/limits.js';
import type { Exchange } from '../model.js';

/** Less than this is not worth an entry in the books, so a small message costs only additions. */
const PETTY = 64 * 1024;

/** What one exchange, or one piece of work without an exchange, has taken. */
interface Account {
  bytes: number;
  isOpen: boolean;
}

const accounts = new WeakMap<Exchange, Account>();
/** Every bus of a process draws on the same heap. */
let total = 0;

/** What running exchanges hold of `limits.workingMemory`. */
export function workingMemoryInUse(): number {
  return total;
}

/** Counts memory against `limits.workingMemory` until an exchange ends. Without an exchange, it bounds one piece of work. */
export class MemoryMeter {
  readonly #limit: number;
  readonly #exchange: Exchange | undefined;
  #account: Account | undefined;
  #unbooked = 0;
  #booked = 0;

  /** Work that `isOptional` may be refused while its message goes on, so it then gives up only its own share. */
  constructor(
    limits: Pick<Limits, 'workingMemory'>,
    exchange?: Exchange,
    private readonly isOptional = false,
  ) {
    this.#limit = limits.workingMemory;
    this.#exchange = exchange;
  }

  /** What it has counted, and not taken back. */
  get held(): number {
    return this.#booked + this.#unbooked;
  }

  /** Throws unless there is room for so many more bytes. Call it before they are taken. */
  take(bytes: number): void {
    if ((this.#unbooked += bytes) >= PETTY) this.#book();
  }

  /** Takes back bytes that were counted, and that nothing holds any longer. */
  give(bytes: number): void {
    if ((this.#unbooked -= bytes) <= -PETTY) this.#book();
  }

  /** Takes back all that this meter has counted. */
  release(): void {
    this.give(this.held);
  }

  #book(): void {
    const account = (this.#account ??= accountOf(this.#exchange));
    const bytes = Math.max(this.#unbooked, -account.bytes);
    this.#unbooked = 0;
    const isTooLarge = account.bytes + bytes > this.#limit;
    const fits = bytes <= 0 || (!isTooLarge && (!account.isOpen || total + bytes <= this.#limit));
    // A message that is refused gives up its share at once, so that of many large ones some get through.
    const change = fits ? bytes : -Math.min(account.bytes, this.isOptional ? this.#booked : Infinity);
    this.#booked = fits ? this.#booked + bytes : 0;
    account.bytes += change;
    if (account.isOpen) total += change;
    if (fits) return;
    const what = isTooLarge ? 'The memory that the message takes' : 'The memory that all messages take';
    const error = limitExceeded(what, 'workingMemory', this.#limit, isTooLarge ? 413 : 503);
    // Until its stack has been spelled out, an error keeps the readers alive, with all that they have made.
    Reflect.get(error, 'stack');
    throw error;
  }
}

function accountOf(exchange: Exchange | undefined): Account {
  if (!exchange) return { bytes: 0, isOpen: false };
  const known = accounts.get(exchange);
  if (known) return known;
  const account = { bytes: 0, isOpen: true };
  accounts.set(exchange, account);
  exchange.onEnd(() => {
    total -= account.bytes;
    account.isOpen = false;
  });
  return account;
}
