import {
  charsetByMark,
  decodeText,
  type MemoryMeter,
  strictDecoder,
  toBuffer,
  type Work,
} from '@phasewire/core/internal';
import { widthOf } from './long-text.js';

/** The bytes that are converted between two pauses. */
const PIECE = 64 * 1024;

const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)["']/;

/** The charset that a document's XML declaration names. */
export function declaredCharset(text: string): string | undefined {
  return DECLARED.exec(text)?.[1];
}

/** Decodes a document by its byte-order mark, else the given charset, else its declaration, else as UTF-8. */
export function decodeXml(bytes: Uint8Array, charset?: string): string {
  return decodeText(bytes, charsetOf(toBuffer(bytes), charset));
}

/** Like `decodeXml`, as work that can be done in slices. The text stays counted. */
export function* decodeXmlInSlices(
  bytes: Buffer,
  charset: string | undefined,
  meter: MemoryMeter,
): Work<string> {
  if (bytes.length <= PIECE) return decodeXml(bytes, charset);
  const { name, start } = charsetByMark(bytes, charsetOf(bytes, charset));
  const decode = strictDecoder(name);
  const pieces: string[] = [];
  let [length, width, ofPieces] = [0, 1, 0];
  for (let at = start; at < bytes.length; at += PIECE) {
    const piece = decode(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
    const ownWidth = widthOf(piece);
    meter.take(ownWidth * piece.length);
    pieces.push(piece);
    [length, width, ofPieces] = [
      length + piece.length,
      Math.max(width, ownWidth),
      ofPieces + ownWidth * piece.length,
    ];
    yield;
  }
  meter.take(width * length);
  const text = pieces.join('');
  meter.give(ofPieces);
  return text;
}

/** The charset of a document that has no byte-order mark, if anything names one. */
export function charsetOf(bytes: Buffer, given: string | undefined): string | undefined {
  return given === undefined || given === '' ? charsetIn(bytes) : given;
}

/** XML 1.0, appendix F: a document starts with an ASCII character, so its zero bytes show a wide encoding. */
function charsetIn(bytes: Buffer): string | undefined {
  if (bytes[0] === 0) return bytes[1] === 0 ? 'UTF-32BE' : 'UTF-16BE';
  if (bytes[1] === 0) return bytes[2] === 0 ? 'UTF-32LE' : 'UTF-16LE';
  const declared = declaredCharset(bytes.toString('latin1', 0, 1024));
  // .NET declares UTF-16 in strings that are later saved as UTF-8. A declaration that reads as ASCII is not wide.
  return declared !== undefined && /^(utf-?(16|32)|unicode|ucs)/i.test(declared) ? undefined : declared;
}
