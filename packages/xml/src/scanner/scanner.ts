import type { MemoryMeter } from '@phasewire/core/internal';
import type { EventSource, ExpectedTag } from '../event-source.js';
import type { XmlEvent } from '../events.js';
import type { NamespaceScope } from '../namespace-scope.js';
import { wordsOf } from '../words.js';
import { passCharacters, textOf } from './characters.js';
import { type Input, INTERRUPTED, SLICE, STARVED } from './input.js';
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

  get onIrregular(): Input['onIrregular'] {
    return this.#input.onIrregular;
  }

  set onIrregular(listener: Input['onIrregular']) {
    this.#input.onIrregular = listener;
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
    const tokenizer = this.#tokenizer;
    const input = this.#input;
    if (this.isStarved && !this.#refill()) return undefined;
    try {
      while (input.position < this.#pauseAt && tokenizer.state !== 'done') {
        const event = tokenizer.read(keepsNotes);
        input.progress = undefined;
        if (event !== undefined) return event;
      }
    } catch (error) {
      if (error === STARVED) this.isStarved = true;
      else if (error !== INTERRUPTED) throw error;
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
    const name = this.#open.innermost;
    if (name) name.tags ??= { start: wordsOf(`<${name.text}>`), end: wordsOf(`</${name.text}>`) };
    expected.spelling = name;
  }

  enter({ spelling, namespace }: ExpectedTag): boolean {
    const input = this.#input;
    const open = this.#open;
    const tag = spelling?.tags?.start;
    if (!tag || input.position >= this.#pauseAt || !input.has(input.position, tag)) return false;
    if (this.#tokenizer.state !== 'content' || spelling.bytes.length > this.#longestName) return false;
    if (open.scope.namespaceOf(spelling.prefix) !== namespace) return false;
    open.push(spelling);
    input.position += tag.length;
    return true;
  }

  leafText(): string | undefined {
    const input = this.#input;
    const tag = this.#open.innermost?.tags?.end;
    input.found = 0;
    const end = this.#passText(input.position);
    if (!tag || !input.has(end, tag)) return undefined;
    const text = textOf(input, input.position, end, IN_TEXT);
    input.position = end + tag.length;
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
