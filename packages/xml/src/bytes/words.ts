// Tags are most of a message's bytes, so they are compared and copied four bytes at a time.

/** Some bytes, as 32-bit words. The last word is filled up with zeros. */
export interface Words {
  /** In bytes. */
  readonly length: number;
  readonly whole: readonly number[];
  /** The one to four bytes at the end, and the bits of a word that they take. */
  readonly last: number;
  readonly mask: number;
}

/** The room that must follow some words, since the last is read or written whole. */
export const SPARE = 3;

/** The words of a text that is not empty, in UTF-8. */
export function wordsOf(text: string): Words {
  const bytes = Buffer.from(`${text}\0\0\0`);
  const length = bytes.length - SPARE;
  const whole = [];
  for (let at = 0; at + 4 < length; at += 4) whole.push(bytes.readInt32LE(at));
  const rest = length - 4 * whole.length;
  return { length, whole, last: bytes.readInt32LE(length - rest), mask: (-1 >>> (32 - 8 * rest)) | 0 };
}

/** A view in which words can be read and written. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Whether some words stand at a place, which has room for them and `SPARE`. */
export function hasWords(view: DataView, start: number, { whole, last, mask }: Words): boolean {
  let at = start;
  for (let index = 0; index < whole.length; index++, at += 4) {
    if (view.getInt32(at, true) !== whole[index]) return false;
  }
  return (view.getInt32(at, true) & mask) === last;
}

/** Writes words at a place, which has room for them and `SPARE`, and gives the place after them. */
export function writeWords(view: DataView, start: number, { length, whole, last }: Words): number {
  let at = start;
  for (let index = 0; index < whole.length; index++, at += 4) view.setInt32(at, whole[index] ?? 0, true);
  view.setInt32(at, last, true);
  return start + length;
}
