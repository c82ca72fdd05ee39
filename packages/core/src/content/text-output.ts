import type { Work } from '../exchange/slices.js';
import { encodeText } from './charset.js';

/** The characters that are escaped or encoded in one step. */
export const SHORT_TEXT = 16 * 1024;
/** UTF-8 is quick enough to write so many at once. */
const LONGEST_UTF8 = 4 * 1024 * 1024;

/** The bytes that are copied between two pauses. */
const COPIED_AT_ONCE = 1024 * 1024;

/** Big5 has one code for some letters with such an accent. */
const ACCENT = /[\u0300-\u036f]/;
const HIGH_SURROGATE = /[\ud800-\udbff]/;

/** Cuts text into pieces that can be escaped and encoded one by one. */
export function* shortPieces(text: string): Iterable<string> {
  for (let start = 0, end; start < text.length; start = end) {
    end = start + SHORT_TEXT;
    if (ACCENT.test(text.charAt(end))) end--;
    if (HIGH_SURROGATE.test(text.charAt(end - 1))) end--;
    yield text.slice(start, end);
  }
}

/** Like `encodeText`, for text that is made a piece at a time. `count` is told of each chunk's size, and may refuse it. */
export function* encodeInSlices(
  texts: Iterable<string>,
  charset: string,
  count?: (size: number) => void,
): Work<Buffer> {
  const isUtf8 = charset.toLowerCase() === 'utf-8';
  const chunks: Buffer[] = [];
  const add = (text: string): void => {
    const chunk = isUtf8 || chunks.length === 0 ? encodeText(text, charset) : encodeFurther(text, charset);
    count?.(chunk.length);
    chunks.push(chunk);
  };
  let waiting = '';
  for (const text of texts) {
    for (const piece of isUtf8 && text.length <= LONGEST_UTF8 ? [text] : shortPieces(text)) {
      if (waiting.length >= SHORT_TEXT / 2) {
        add(waiting);
        waiting = '';
        yield;
      }
      waiting += piece;
    }
    // Making little text may have taken long.
    if (text === '') yield;
  }
  add(waiting);
  return chunks.length === 1 && chunks[0] ? chunks[0] : yield* drain(chunks);
}

/** Some charsets begin with a byte-order mark, which belongs before the first piece alone. */
function encodeFurther(text: string, charset: string): Buffer {
  return encodeText(` ${text}`, charset).subarray(encodeText(' ', charset).length);
}

/** Like `Buffer.concat`, as work that can be done in slices. */
export function joinChunks(chunks: readonly Uint8Array[]): Work<Buffer> {
  return drain([...chunks]);
}

/** Each chunk is let go once it is copied, so that the bytes need not be held twice. */
function* drain(chunks: Uint8Array[]): Work<Buffer> {
  const bytes = Buffer.allocUnsafe(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let [end, pausedAt] = [bytes.length, bytes.length];
  for (let chunk; (chunk = chunks.pop());) {
    bytes.set(chunk, (end -= chunk.length));
    if (pausedAt - end < COPIED_AT_ONCE) continue;
    pausedAt = end;
    yield;
  }
  return bytes;
}
