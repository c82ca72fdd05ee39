import type { Budget } from './budget.js';
import { type Codec, codecOf, unexpected } from './conversion.js';
import { wordConverter } from './strings.js';
import { trimSpace } from './white-space.js';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const FLOATING = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const SPECIAL_FLOATS = new Map([
  ['INF', Infinity],
  ['+INF', Infinity],
  ['-INF', -Infinity],
  ['NaN', NaN],
]);

const [PLUS, MINUS, POINT, ZERO, NINE] = [0x2b, 0x2d, 0x2e, 0x30, 0x39];

/** A loop is quicker than an expression up to this length. */
const SHORT = 12;

/** Up to this size, converting a bigint costs no more than other values of its length. */
const CHEAP_DIGITS = 40;
const CHEAP = 10n ** BigInt(CHEAP_DIGITS);
const CHEAP_NEGATIVE = -CHEAP;

/** Orders two numbers or two bigints. */
export function compareNumbers(first: unknown, second: unknown): number {
  const [left, right] = [first as number, second as number];
  if (left === right) return 0;
  return left < right ? -1 : left > right ? 1 : NaN;
}

/** Counts the conversion of a bigint from or to so many digits, which takes more than linear time. */
export function spendOnDigits(digits: number, budget: Budget): void {
  if (digits > CHEAP_DIGITS) budget.spendOn('converting so many digits of integers', 1.5 * digits ** 1.4);
}

/** A bigint as text. */
export function digitsOf(value: bigint, budget: Budget): string {
  // Hexadecimal digits come in linear time, and five of them make about six decimal ones.
  if (value > CHEAP || value < CHEAP_NEGATIVE) spendOnDigits(1.2 * value.toString(16).length, budget);
  return String(value);
}

/** `xs:float` or `xs:double`. */
export function floating(name: string): Codec {
  const type = `xs:${name}`;
  return codecOf({
    valueType: 'number',
    compare: compareNumbers,
    read(text) {
      const digits = trimSpace(text);
      if (FLOATING.test(digits)) return Number(digits);
      return SPECIAL_FLOATS.get(digits) ?? unexpected(type, text);
    },
    write(value) {
      if (typeof value !== 'number') return unexpected(type, value);
      if (!Number.isFinite(value)) return String(value).replace('Infinity', 'INF');
      if (name === 'float' && !Number.isFinite(Math.fround(value))) {
        return unexpected('xs:float, which ends near 3.4e38', value);
      }
      return Object.is(value, -0) ? '-0' : String(value);
    },
  });
}

function isDecimal(text: string): boolean {
  if (text.length > SHORT) return DECIMAL.test(text);
  let digits = 0;
  let points = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= ZERO && unit <= NINE) digits++;
    else if (unit === POINT) points++;
    else if (index > 0 || (unit !== MINUS && unit !== PLUS)) return false;
  }
  return digits > 0 && points <= 1;
}

const readDecimal = wordConverter('decimal', isDecimal);

/** `xs:decimal`, which stays a string. */
export const decimal = codecOf({
  valueType: 'string',
  orderCost: 100,
  read: (text) => (text.length <= SHORT && isDecimal(text) ? text : readDecimal(text)),
  write(value, _qualifier, budget) {
    if (typeof value === 'string') {
      return value.length <= SHORT && isDecimal(value) ? value : readDecimal(value);
    }
    if (typeof value === 'bigint') return digitsOf(value, budget);
    if (typeof value !== 'number' || !Number.isFinite(value)) return unexpected('xs:decimal', value);
    return withoutExponent(value);
  },
  keyOf(value) {
    const { sign, whole, fraction } = decimalDigits(String(value));
    return `${sign} ${whole}.${fraction}`;
  },
  compare(first, second) {
    const [left, right] = [decimalDigits(String(first)), decimalDigits(String(second))];
    if (left.sign !== right.sign) return left.sign - right.sign;
    return (
      left.sign *
      (left.whole.length - right.whole.length ||
        compareTexts(left.whole, right.whole) ||
        compareTexts(left.fraction, right.fraction))
    );
  },
});

function compareTexts(first: string, second: string): number {
  return first === second ? 0 : first < second ? -1 : 1;
}

/** The significant digits on each side of a decimal's point. */
export function decimalDigits(text: string): { sign: number; whole: string; fraction: string } {
  const found = text.indexOf('.');
  const point = found < 0 ? text.length : found;
  const isNegative = text.startsWith('-');
  let start = isNegative || text.startsWith('+') ? 1 : 0;
  while (start < point && text.charCodeAt(start) === ZERO) start++;
  let end = text.length;
  while (end > point && text.charCodeAt(end - 1) === ZERO) end--;
  const whole = text.slice(start, point);
  const fraction = text.slice(point + 1, end);
  return { sign: whole === '' && fraction === '' ? 0 : isNegative ? -1 : 1, whole, fraction };
}

function withoutExponent(value: number): string {
  const [mantissa = '', exponent] = String(Math.abs(value)).split('e');
  if (exponent === undefined) return String(value);
  const digits = mantissa.replace('.', '');
  const power = Number(exponent);
  const plain = power < 0 ? `0.${'0'.repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, '0');
  return value < 0 ? `-${plain}` : plain;
}
