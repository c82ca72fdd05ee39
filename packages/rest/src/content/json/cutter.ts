import { randomUUID } from 'node:crypto';
import type { MemoryMeter } from '@phasewire/core/internal';
import { GrowingText } from '../text.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  closingQuote,
  COLON,
  COMMA,
  isDigit,
  isEscaped,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
} from './characters.js';
import { checkDepth } from './survey.js';

/** An array or an object that has begun and not ended. */
interface Level {
  readonly isArray: boolean;
  /** Where the key of its last member stands in the text since the last cut. */
  keyStart: number;
  keyEnd: number;
}

/**
 * A stretch of a document, made into a document of its own. `[1,{"a":2,"b":3}]`, cut before its second comma, gives
 * `[1,{"a":2}]` and `[{"MARK":0,"b":3}]`. The first member of what is opened again stands for the one that was cut.
 */
export interface Section {
  readonly text: string;
  /** What to add to a position in `text`, for that in the whole document. */
  readonly offset: number;
  /** How many of the levels that were open at its start are still so at its end. */
  readonly kept: number;
  /** The levels that are open at its end, outermost first. `key`, as JSON, is that of a member which began in it. */
  readonly levels: readonly { readonly isArray: boolean; readonly key: string | undefined }[];
  /** Whether it ends inside a string, and whether that is the one in which it began. */
  readonly string: 'none' | 'new' | 'same';
}

/** Cuts JSON into sections, before a comma or inside a string. It leaves all mistakes for `JSON.parse` to find. */
export class JsonCutter {
  /** The key that stands for a member of an earlier section. The sender cannot know it. */
  readonly mark = randomUUID();
  readonly #levels: Level[] = [];
  #uncut: GrowingText;
  #prefix = '';
  #position = 0;
  #kept = 0;
  /** The tokens that the search for a comma has passed. */
  #tokens = 0;
  /** The last character outside of strings that is not white space. */
  #previous = 0;
  #inside: 'structure' | 'key' | 'string' | 'cut string' = 'structure';
  /** The start of an escape that the last piece did not finish. */
  #held = '';

  constructor(
    private readonly jsonDepth: number,
    private readonly meter: MemoryMeter,
  ) {
    this.#uncut = new GrowingText(meter);
  }

  /** Takes the next piece of text, and gives the section that ends in it, if one does. */
  write(piece: string): Section | undefined {
    const whole = this.#held + piece;
    const text = whole.slice(0, unfinishedEscape(whole));
    this.#held = whole.slice(text.length);
    const comma = this.#scan(text, true);
    this.#uncut.append(text.slice(0, comma));
    const isInString = this.#inside === 'string' || this.#inside === 'cut string';
    if (comma === text.length) return isInString ? this.#cut() : undefined;
    const section = this.#cut();
    const rest = text.slice(comma);
    this.#scan(rest, false);
    this.#uncut.append(rest);
    return section;
  }

  /** Whether the text cannot be JSON, which has at most four tokens a level between two commas, and a scalar. */
  get isBroken(): boolean {
    return this.#tokens > 4 * this.jsonDepth + 16;
  }

  /** The last section, which nothing is added to. */
  end(): Section {
    this.#uncut.append(this.#held);
    return { ...this.#take(''), kept: 0, levels: [], string: 'none' };
  }

  /** Follows the structure to the end of some text, or to the first comma that it may be cut at. */
  #scan(text: string, stopsAtComma: boolean): number {
    let index = this.#inside === 'structure' ? 0 : this.#passString(text, 0);
    while (index < text.length) {
      const code = text.charCodeAt(index++);
      if (code <= SPACE) continue;
      if (stopsAtComma && !continuesDigits(text, index - 1)) this.#tokens++;
      if (code === QUOTE) index = this.#openString(text, index);
      else if (code === OPEN_ARRAY || code === OPEN_OBJECT) this.#open(code === OPEN_ARRAY);
      else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) this.#close();
      else if (stopsAtComma && code === COMMA && this.#isAfterMember()) return index - 1;
      this.#previous = code;
    }
    return text.length;
  }

  /** A cut would turn `[,1]` into two good documents. */
  #isAfterMember(): boolean {
    const previous = this.#previous;
    return this.#levels.length > 0 && ![OPEN_ARRAY, OPEN_OBJECT, COMMA, COLON].includes(previous);
  }

  #open(isArray: boolean): void {
    checkDepth(this.#levels.push({ isArray, keyStart: 0, keyEnd: 0 }), this.jsonDepth);
  }

  #close(): void {
    this.#levels.pop();
    this.#kept = Math.min(this.#kept, this.#levels.length);
  }

  #openString(text: string, from: number): number {
    const level = this.#levels.at(-1);
    const isKey = level?.isArray === false && this.#previous !== COLON;
    if (isKey) level.keyStart = this.#uncut.length + from - 1;
    this.#inside = isKey ? 'key' : 'string';
    return this.#passString(text, from);
  }

  #passString(text: string, from: number): number {
    const end = closingQuote(text, from) + 1;
    if (end === 0) return text.length;
    const level = this.#inside === 'key' ? this.#levels.at(-1) : undefined;
    if (level) level.keyEnd = this.#uncut.length + end;
    this.#inside = 'structure';
    return end;
  }

  #cut(): Section {
    const string = this.#inside === 'structure' ? 'none' : this.#inside === 'string' ? 'new' : 'same';
    const closers = this.#levels.map(({ isArray }) => (isArray ? ']' : '}')).reverse();
    const { text, offset } = this.#take((string === 'none' ? '' : '"') + closers.join(''));
    const { length } = this.#prefix;
    const levels = this.#levels.map(({ isArray, keyStart, keyEnd }) => ({
      isArray,
      key: keyEnd === 0 ? undefined : text.slice(length + keyStart, length + keyEnd),
    }));
    const section = { text, offset, kept: this.#kept, levels, string } as const;
    const openers = this.#levels.map(({ isArray }) => (isArray ? '[' : `{"${this.mark}":`));
    this.#prefix = openers.join('') + (string === 'none' ? '0' : '"');
    this.#kept = levels.length;
    this.#tokens = 0;
    for (const level of this.#levels) level.keyEnd = 0;
    if (string === 'new') this.#inside = 'cut string';
    return section;
  }

  #take(suffix: string): Pick<Section, 'text' | 'offset'> {
    const uncut = this.#uncut;
    const offset = this.#position - this.#prefix.length;
    this.#position += uncut.length;
    this.#uncut = new GrowingText(this.meter);
    const text = uncut.finish(this.#prefix, suffix);
    this.meter.give(uncut.size);
    return { text, offset };
  }
}

function continuesDigits(text: string, index: number): boolean {
  return isDigit(text.charCodeAt(index)) && (index === 0 || isDigit(text.charCodeAt(index - 1)));
}

/** Where an escape begins that some text does not finish, or else its end. */
function unfinishedEscape(text: string): number {
  const tail = /\\(?:u[^\\"]{0,3})?$/.exec(text.slice(-5))?.[0] ?? '';
  const start = text.length - tail.length;
  return tail === '' || isEscaped(text, start, 0) ? text.length : start;
}
