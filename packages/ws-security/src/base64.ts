import { shortName } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { piecesOf } from '@phasewire/xml/internal';
import { refusal, textOf } from './vocabulary.js';

const PIECE = 64 * 1024;

/** The bytes that a token, a key or a digest has as base64. */
export function bytesOf(element: XmlElement): Buffer {
  if (element.child()) throw notBase64(element);
  return Buffer.from(digitsOf(textOf(element), element), 'base64');
}

/** Like `bytesOf`, for content of any length, a little at a time. */
export function* chunksOf(element: XmlElement): Iterable<Buffer> {
  if (element.child()) throw notBase64(element);
  let [held, count] = ['', 0];
  for (const node of element.nodes) {
    for (const piece of typeof node === 'string' ? piecesOf(node, PIECE) : []) {
      held += piece;
      if ((count += piece.length + 16) < PIECE) continue;
      const digits = digitsOf(held, element);
      // A group with padding is held back, so that what follows it is checked.
      const padding = digits.indexOf('=');
      const end = padding < 0 ? digits.length : padding;
      const whole = end - (end % 4);
      [held, count] = [digits.slice(whole, whole + 8), 0];
      yield Buffer.from(digits.slice(0, whole), 'base64');
    }
  }
  yield Buffer.from(digitsOf(held, element), 'base64');
}

/** The base64 of each chunk of some bytes. Only the last piece has padding. */
export async function* base64Pieces(content: AsyncIterable<Uint8Array>): AsyncIterable<string> {
  let held = Buffer.alloc(0);
  for await (const chunk of content) {
    const bytes = Buffer.concat([held, chunk]);
    const whole = bytes.length - (bytes.length % 3);
    if (whole > 0) yield bytes.toString('base64', 0, whole);
    held = bytes.subarray(whole);
  }
  if (held.length > 0) yield held.toString('base64');
}

function digitsOf(text: string, element: XmlElement): string {
  const digits = text.replace(/\s+/g, '');
  if (/[^A-Za-z0-9+/=]|=[^=]/.test(digits)) throw notBase64(element);
  return digits;
}

function notBase64({ local }: XmlElement): Error {
  return refusal(`${shortName(local)} is not base64`);
}
