import { isAscii, isUtf8 } from 'node:buffer';
import { charsetByMark, type ChunkDecoder, strictDecoder } from '@phasewire/core/internal';
import { charsetOf } from './charset.js';
import { utf8Of } from './document.js';
import { continuesCharacter } from '../scanner/bytes.js';
import { NO_BYTES } from '../scanner/lines.js';
import type { Scanner } from '../scanner/scanner.js';

/** The bytes that are converted at a time, and that are enough to judge a charset by. */
const PIECE = 64 * 1024;

/** Turns bytes into UTF-8 for a scanner. It feeds those that come before a misfit, and then throws. */
type Conversion = (chunk: Buffer, isLast: boolean) => void;

/** Feeds a scanner a document that comes in chunks, in any charset. The first chunk must hold the XML declaration. */
export class DocumentFeed {
  #convert: Conversion | undefined;
  #isFirst = true;
  /** Bytes beyond ASCII that are too few to judge by. */
  #held = NO_BYTES;

  /** With `judge`, the charset stays open for as long as the bytes are ASCII. It is then shown the first that are not. */
  constructor(
    private readonly scanner: Scanner,
    private readonly charset: string | undefined,
    private readonly judge?: (sample: Buffer) => string,
  ) {}

  add(chunk: Buffer, isLast: boolean): void {
    const bytes = this.#isFirst ? this.#begin(chunk) : chunk;
    if (this.#convert) this.#convert(bytes, isLast);
    else this.#addUndecided(this.#held.length > 0 ? Buffer.concat([this.#held, bytes]) : bytes, isLast);
  }

  #begin(chunk: Buffer): Buffer {
    const { name, start } = charsetByMark(chunk, charsetOf(chunk, this.charset));
    this.#isFirst = false;
    if (!this.judge || start > 0) this.#convert = conversionOf(name, this.scanner);
    return chunk.subarray(start);
  }

  #addUndecided(bytes: Buffer, isLast: boolean): void {
    const start = isAscii(bytes) ? bytes.length : bytes.findIndex((byte) => byte >= 0x80);
    const rest = (this.#held = bytes.subarray(start));
    this.scanner.feed(bytes.subarray(0, start), isLast && rest.length === 0);
    // No character of several bytes has this one.
    const end = rest.lastIndexOf('<', PIECE);
    if (!this.judge || rest.length === 0 || (end < 0 && !isLast && rest.length < PIECE)) return;
    const sample = rest.subarray(0, end < 0 ? wholeCharactersIn(rest.subarray(0, PIECE)) : end);
    this.#convert = conversionOf(this.judge(sample), this.scanner);
    this.#convert(rest, isLast);
  }
}

function conversionOf(charset: string, scanner: Scanner): Conversion {
  return /^utf-?8$/i.test(charset) ? fromUtf8(scanner) : fromOther(charset, scanner);
}

function fromUtf8(scanner: Scanner): Conversion {
  let held = NO_BYTES;
  return (chunk, isLast) => {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const whole = bytes.subarray(0, isLast ? bytes.length : wholeCharactersIn(bytes));
    held = bytes.subarray(whole.length);
    if (isUtf8(whole)) scanner.feed(whole, isLast);
    else feedUpToMisfit(whole, strictDecoder('utf-8'), textFeed(scanner));
  };
}

/** The length of some UTF-8 without a last character that has been cut. */
function wholeCharactersIn(bytes: Buffer): number {
  let start = bytes.length - 1;
  while (start > bytes.length - 4 && continuesCharacter(bytes[start] ?? 0)) start--;
  const first = bytes[start] ?? 0;
  const size = first < 0xc0 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  return start + size > bytes.length ? start : bytes.length;
}

/** A decoder that fails has lost its place, so a second one stays a piece behind to find the misfit. */
function fromOther(charset: string, scanner: Scanner): Conversion {
  const [decode, follow] = [strictDecoder(charset), strictDecoder(charset)];
  const feed = textFeed(scanner);
  return (chunk, isLast) => {
    const texts: string[] = [];
    for (let start = 0; start === 0 || start < chunk.length; start += PIECE) {
      const piece = chunk.subarray(start, start + PIECE);
      try {
        texts.push(decode(piece, isLast && start + PIECE >= chunk.length));
      } catch (error) {
        feed(texts.join(''), false);
        feedUpToMisfit(piece, follow, feed);
        throw error;
      }
      follow(piece, false);
    }
    feed(texts.join(''), isLast);
  };
}

function feedUpToMisfit(bytes: Buffer, decode: ChunkDecoder, feed: ReturnType<typeof textFeed>): void {
  let text = '';
  try {
    // The first two bytes of UTF-16 show their order.
    for (let start = 0, end = 2; start < bytes.length; start = end++) {
      text += decode(bytes.subarray(start, end), end >= bytes.length);
    }
  } finally {
    feed(text, false);
  }
}

function textFeed(scanner: Scanner): (text: string, isLast: boolean) => void {
  let held = '';
  return (piece, isLast) => {
    const text = held + piece;
    held = !isLast && /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    scanner.feed(utf8Of(text.slice(0, text.length - held.length)), isLast);
  };
}
