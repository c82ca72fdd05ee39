import { isUtf8 } from 'node:buffer';
import { PhasewireError } from '../failures/errors.js';
import { quote } from '../failures/foreign-text.js';
import { toBuffer } from './bytes.js';
import iconv from './iconv.cjs';

const BYTE_ORDER_MARKS: readonly (readonly [charset: string, mark: Buffer])[] = [
  ['UTF-8', Buffer.of(0xef, 0xbb, 0xbf)],
  ['UTF-32LE', Buffer.of(0xff, 0xfe, 0, 0)],
  ['UTF-32BE', Buffer.of(0, 0, 0xfe, 0xff)],
  ['UTF-16LE', Buffer.of(0xff, 0xfe)],
  ['UTF-16BE', Buffer.of(0xfe, 0xff)],
];

/** The charsets beside UTF-8 and UTF-16 that have U+FFFD, and its four bytes in them. */
const SPELLINGS_OF_FFFD: readonly (readonly [family: string, ...spellings: string[]])[] = [
  ['utf32', '\xfd\xff\0\0', '\0\0\xff\xfd'],
  ['gb18030', '\x84\x31\xa4\x37'],
];

/** iconv-lite takes these for encodings, but they are not charsets, or they hide markup from a reader. */
const NOT_CHARSETS = /^(base64|hex|binary|utf7.*|unicode11utf7)$/;

/**
 * Turns bytes into text by their byte-order mark, or else by the charset. Bytes that do not fit it are an
 * error, never U+FFFD.
 */
export function decodeText(bytes: Uint8Array, charset = 'UTF-8'): string {
  const { name, start } = charsetByMark(bytes, charset);
  const content = toBuffer(bytes).subarray(start);
  if (checkCharset(name) !== 'utf8') return strictDecoder(name)(content, true);
  if (isUtf8(content)) return content.toString();
  throw misfit(name);
}

/** The charset that some bytes' byte-order mark names, or else the given one, and where their text starts. */
export function charsetByMark(bytes: Uint8Array, charset = 'UTF-8'): { name: string; start: number } {
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));
  return { name: marked?.[0] ?? charset, start: marked?.[1].length ?? 0 };
}

/** Turns the next bytes of a text into characters. It holds back those of a character that is not whole yet. */
export type ChunkDecoder = (chunk: Buffer, isLast: boolean) => string;

/** Like `decodeText`, for text that comes a piece at a time, and has lost its byte-order mark. */
export function strictDecoder(charset: string): ChunkDecoder {
  const name = checkCharset(charset);
  const decode = name === 'utf8' || name.startsWith('utf16') ? unicodeDecoder(name) : legacyDecoder(name);
  return (chunk, isLast) => {
    const text = decode(chunk, isLast);
    if (text === undefined) throw misfit(charset);
    return text;
  };
}

/** Turns text into bytes. A character that the charset lacks is an error, never a question mark. */
export function encodeText(text: string, charset = 'UTF-8'): Buffer {
  if (checkCharset(charset) === 'utf8') return Buffer.from(text);
  const fits = (part: string): boolean => iconv().decode(iconv().encode(part, charset), charset) === part;
  if (fits(text)) return iconv().encode(text, charset);
  const lacking = Array.from(text).find((character) => !fits(character)) ?? '';
  throw new PhasewireError('INVALID_CHARACTER', `${quote(lacking)} cannot be written in ${charset}`);
}

type Attempt = (chunk: Buffer, isLast: boolean) => string | undefined;

function unicodeDecoder(name: string): Attempt {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  return (chunk, isLast) => {
    const isBigEndian = name === 'utf16be' || (name === 'utf16' && chunk[1] !== 0);
    decoder ??= new TextDecoder(name === 'utf8' ? 'utf-8' : isBigEndian ? 'utf-16be' : 'utf-16le', {
      fatal: true,
    });
    try {
      return decoder.decode(chunk, { stream: !isLast });
    } catch {
      return undefined;
    }
  };
}

/** U+FFFD marks bytes that did not fit, unless the charset has the character and the bytes spell it. */
function legacyDecoder(name: string): Attempt {
  const decoder = iconv().getDecoder(name);
  const spellings = SPELLINGS_OF_FFFD.find(([family]) => name.startsWith(family))?.slice(1) ?? [];
  let before = '';
  let spelled = 0;
  return (chunk, isLast) => {
    const text = decoder.write(chunk) + (isLast ? (decoder.end() ?? '') : '');
    if (spellings.length > 0) {
      const bytes = before + chunk.toString('latin1');
      for (const spelling of spellings) spelled += countIn(bytes, spelling);
      before = bytes.slice(-3);
    }
    return (spelled -= countIn(text, '\ufffd')) < 0 ? undefined : text;
  };
}

function countIn(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

function misfit(charset: string): PhasewireError {
  return new PhasewireError(
    'INVALID_CHARACTER',
    `The bytes are not valid ${charset.toUpperCase()}. If they are in another charset, it must be declared`,
  );
}

function checkCharset(charset: string): string {
  if (charset === 'utf-8' || charset === 'UTF-8') return 'utf8';
  const name = charset.toLowerCase().replace(/[^a-z0-9]/g, '');
  if (name === 'utf8' || (!NOT_CHARSETS.test(name) && iconv().encodingExists(name))) return name;
  throw new PhasewireError('UNSUPPORTED_CHARSET', `The charset ${quote(charset)} is not supported`, {
    status: 415,
  });
}
