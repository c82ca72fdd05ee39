import { limitExceeded, quote } from '@phasewire/core/internal';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  closingQuote,
  COMMA,
  isDigit,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
} from './characters.js';

/** Converting digits to a bigint takes more than linear time. */
const MOST_DIGITS = 10_000;
/** `Number.MAX_SAFE_INTEGER` has so many. */
const SAFE_DIGITS = 16;
const MINUS = 0x2d;
const NUMBER = /[\d.eE+-]+/y;
const LONG_INTEGER = /^(-?\d{16}\d*)(?:\.0+)?$/;
const BEFORE_COLON = /[ \t\r\n]*:/y;

/** The least that values take of the heap: an object or an array, a place in one, and a string beside its characters. */
const CONTAINER_SIZE = 32;
const MEMBER_SIZE = 8;
const STRING_SIZE = 16;
/** V8 keeps one copy of each key, and of each value up to this length. */
const LONGEST_SHARED = 10;

/** An integer that a number would round, and where it stands in the text. */
export interface BigInteger {
  readonly start: number;
  readonly end: number;
  readonly digits: string;
}

/** Finds what must be known before JSON is parsed: its big integers, and the least memory that its values take. */
export function survey(text: string, jsonDepth: number): { size: number; bigIntegers: BigInteger[] } {
  const bigIntegers: BigInteger[] = [];
  let size = 0;
  let depth = 0;
  for (let start = 0, end; start < text.length; start = end) {
    const code = text.charCodeAt(start);
    end = start + 1;
    if (code <= SPACE) continue;
    if (code === QUOTE) {
      end = closingQuote(text, end) + 1 || text.length;
      if (end - start > LONGEST_SHARED + 2 && text[end] !== ':') size += STRING_SIZE + end - start;
    } else if (code === COMMA) size += MEMBER_SIZE;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
      size += CONTAINER_SIZE;
      checkDepth(++depth, jsonDepth);
    } else if (code === MINUS || isDigit(code)) end = surveyNumber(text, start, bigIntegers);
  }
  return { size, bigIntegers };
}

/** Throws on JSON that nests too deeply. */
export function checkDepth(depth: number, jsonDepth: number): void {
  if (depth > jsonDepth) throw limitExceeded('The depth of the JSON', 'jsonDepth', jsonDepth);
}

/** Gives the end of a number, and notes it if it is a big integer. */
function surveyNumber(text: string, start: number, bigIntegers: BigInteger[]): number {
  const point = endOfDigits(text, start + 1);
  const end = text[point] === '.' ? endOfDigits(text, point + 1) : point;
  const next = text.charCodeAt(end);
  const isFinished = next === COMMA || next === CLOSE_ARRAY || next === CLOSE_OBJECT || next <= SPACE;
  if (isFinished && point - start < SAFE_DIGITS) return end;
  NUMBER.lastIndex = start;
  NUMBER.test(text);
  const tokenEnd = NUMBER.lastIndex;
  const digits = bigDigitsOf(text.slice(start, tokenEnd));
  BEFORE_COLON.lastIndex = tokenEnd;
  // What is a mistake as a number must not be put right by being read as a string.
  if (digits !== undefined && !/^-?0/.test(digits) && !BEFORE_COLON.test(text)) {
    bigIntegers.push({ start, end: tokenEnd, digits });
  }
  return tokenEnd;
}

function endOfDigits(text: string, from: number): number {
  let index = from;
  while (index < text.length && isDigit(text.charCodeAt(index))) index++;
  return index;
}

/** The digits of a number that needs a bigint. It throws on one that would turn into Infinity. */
function bigDigitsOf(token: string): string | undefined {
  const digits = LONG_INTEGER.exec(token)?.[1];
  const isTooLarge =
    digits === undefined ? Math.abs(Number(token)) === Infinity : digits.length > MOST_DIGITS;
  if (isTooLarge) throw new RangeError(`The number ${quote(token)} is too large`);
  return Number.isSafeInteger(Number(digits)) ? undefined : digits;
}
