import type { MemoryMeter } from '@phasewire/core/internal';
import type { EventSource, ExpectedTag } from '../event-source.js';
import type { XmlEvent } from '../events.js';
import type { NamespaceScope } from '../namespace-scope.js';
import { GREATER, LESS, SLASH, startsWith } from './bytes.js';
import { passCharacters, textOf } from './characters.js';
import { type Input, SLICE, STARVED } from './input.js';
import type { OpenElements } from './open-elements.js';
import { IN_TEXT } from './text.js';
import { type ScanSettings, Tokenizer } from './tokenizer.js';

/** The events of a document's bytes. It pauses after each slice, and where the bytes end and more will come. */
export class Scanner implements EventSource {
  readonly meter: MemoryMeter;
  /** Whether it has paused for lack of bytes. */
  isStarved = true;
  /** Asked to `feed` it whenever it is starved. */
  supply: (() => void) | undefined;
  readonly #tokenizer: Tokenizer;
  readonly #input: Input;
  readonly #open: OpenElements;
  readonly #longestName: number;
  #pauseAt = SLICE;
  #waiting: Buffer[] = [];
  #waitingSize = 0;

  constructor(settings: ScanSettings) {
    this.meter = settings.meter;
    this.#tokenizer = new Tokenizer(settings);
    this.#input = this.#tokenizer.input;
    this.#open = this.#tokenizer.open;
    this.#longestName = settings.limits.xmlNameSize;
  }

  get isDone(): boolean {
    return this.#tokenizer.state === 'done';
  }

  get isTextPartial(): boolean {
    return this.#tokenizer.isTextPartial;
  }

  get scope(): NamespaceScope {
    return this.#open.scope;
  }

  /** Adds whole characters, in valid UTF-8. */
  feed(chunk: Buffer, isLast: boolean): void {
    const input = this.#input;
    this.#waiting.push(chunk);
    this.#waitingSize += chunk.length;
    // A long token is scanned again only once its bytes have doubled, so that all tries together take linear time.
    const unread = input.bytes.length - input.position;
    if (!isLast && unread > SLICE && this.#waitingSize < unread) return;
    this.#pauseAt -= input.position;
    input.append(this.#waiting);
    input.isLast = isLast;
    this.#waiting = [];
    this.#waitingSize = 0;
    this.isStarved = false;
  }

  next(keepsNotes: boolean): XmlEvent | undefined {
    const [tokenizer, input] = [this.#tokenizer, this.#input];
    if (this.isStarved && !this.#refill()) return undefined;
    try {
      while (input.position < this.#pauseAt && tokenizer.state !== 'done') {
        const event = tokenizer.read(keepsNotes);
        if (event !== undefined) return event;
      }
    } catch (error) {
      if (error !== STARVED) throw error;
      this.isStarved = true;
    }
    this.#pauseAt = input.position + SLICE;
    return undefined;
  }

  pauseSoon(): void {
    this.#pauseAt = 0;
  }

  skipSpace(): void {
    if (this.#tokenizer.state === 'content') {
      this.#input.position = this.#input.afterSpace(this.#input.position);
    }
  }

  learn(expected: ExpectedTag): void {
    expected.spelling = this.#open.innermost;
  }

  enter({ spelling, namespace }: ExpectedTag): boolean {
    const [input, open] = [this.#input, this.#open];
    const { bytes, position } = input;
    if (!spelling || this.#tokenizer.state !== 'content' || position >= this.#pauseAt) return false;
    const last = position + 1 + spelling.bytes.length;
    if (last >= bytes.length || bytes[last] !== GREATER || bytes[position] !== LESS) return false;
    if (!startsWith(bytes, position + 1, spelling.bytes) || spelling.bytes.length > this.#longestName) {
      return false;
    }
    if (open.scope.namespaceOf(spelling.prefix) !== namespace) return false;
    open.push(spelling, open.scope);
    input.position = last + 1;
    return true;
  }

  leafText(): string | undefined {
    const input = this.#input;
    const { bytes, position } = input;
    const name = this.#open.innermost?.bytes;
    if (!name) return undefined;
    input.found = 0;
    const end = this.#passText(position);
    const last = end + '</'.length + name.length;
    if (last >= bytes.length || bytes[last] !== GREATER || bytes[end] !== LESS || bytes[end + 1] !== SLASH) {
      return undefined;
    }
    if (!startsWith(bytes, end + '</'.length, name)) return undefined;
    const text = textOf(input, position, end, IN_TEXT);
    input.position = last + 1;
    this.#open.pop();
    return text;
  }

  /** A reference may be cut off where the bytes end, and only the general path can wait for more. */
  #passText(from: number): number {
    const input = this.#input;
    try {
      return passCharacters(input, from, IN_TEXT, Math.min(from + SLICE, input.bytes.length));
    } catch (error) {
      if (error !== STARVED) throw error;
      return input.bytes.length;
    }
  }

  #refill(): boolean {
    this.supply?.();
    return !this.isStarved;
  }
}
