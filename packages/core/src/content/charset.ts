import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { PhasewireError } from '../errors.js';
import { quote } from '../foreign-text.js';
import { toBuffer } from './bytes.js';

const BYTE_ORDER_MARKS: readonly (readonly [charset: string, mark: Buffer])[] = [
  ['UTF-8', Buffer.of(0xef, 0xbb, 0xbf)],
  ['UTF-32LE', Buffer.of(0xff, 0xfe, 0, 0)],
  ['UTF-32BE', Buffer.of(0, 0, 0xfe, 0xff)],
  ['UTF-16LE', Buffer.of(0xff, 0xfe)],
  ['UTF-16BE', Buffer.of(0xfe, 0xff)],
];

/** iconv-lite takes these for encodings, but they are not charsets, or they hide markup from a reader. */
const NOT_CHARSETS = /^(base64|hex|binary|utf7.*|unicode11utf7)$/;

/**
 * Turns bytes into text by their byte-order mark, or else by the charset. Bytes that do not fit it are an
 * error, never U+FFFD.
 */
export function decodeText(bytes: Uint8Array, charset = 'UTF-8'): string {
  const buffer = toBuffer(bytes);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => buffer[index] === byte));
  const name = marked?.[0] ?? charset;
  const text = decodeStrictly(marked ? buffer.subarray(marked[1].length) : buffer, name);
  if (text !== undefined) return text;
  throw new PhasewireError(
    'INVALID_CHARACTER',
    `The bytes are not valid ${name.toUpperCase()}. If they are in another charset, it must be declared`,
  );
}

/** Turns text into bytes. A character that the charset lacks is an error, never a question mark. */
export function encodeText(text: string, charset = 'UTF-8'): Buffer {
  if (checkCharset(charset) === 'utf8') return Buffer.from(text);
  const fits = (part: string): boolean => iconv.decode(iconv.encode(part, charset), charset) === part;
  if (fits(text)) return iconv.encode(text, charset);
  const lacking = Array.from(text).find((character) => !fits(character)) ?? '';
  throw new PhasewireError('INVALID_CHARACTER', `${quote(lacking)} cannot be written in ${charset}`);
}

function decodeStrictly(buffer: Buffer, charset: string): string | undefined {
  const name = checkCharset(charset);
  if (name === 'utf8') return isUtf8(buffer) ? buffer.toString() : undefined;
  if (name.startsWith('utf16')) {
    const bigEndian = name === 'utf16be' || (name === 'utf16' && buffer[1] !== 0);
    try {
      return new TextDecoder(bigEndian ? 'utf-16be' : 'utf-16le', { fatal: true }).decode(buffer);
    } catch {
      return undefined;
    }
  }
  const text = iconv.decode(buffer, charset);
  if (!text.includes('\ufffd')) return text;
  // U+FFFD marks bytes that did not fit, unless the charset has the character and the bytes spell it.
  return /^(utf32|gb18030)/.test(name) && iconv.encode(text, charset).equals(buffer) ? text : undefined;
}

function checkCharset(charset: string): string {
  if (charset === 'utf-8' || charset === 'UTF-8') return 'utf8';
  const name = charset.toLowerCase().replace(/[^a-z0-9]/g, '');
  if (name === 'utf8' || (!NOT_CHARSETS.test(name) && iconv.encodingExists(name))) return name;
  throw new PhasewireError('UNSUPPORTED_CHARSET', `The charset ${quote(charset)} is not supported`, {
    status: 415,
  });
}
