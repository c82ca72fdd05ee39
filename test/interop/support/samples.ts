// The values that travel. The sources in peers/ spell the same ones in their own languages.
import { createHash } from 'node:crypto';

export const LONG = 9007199254740993n;
export const DECIMAL = '12345678901234567890.123456789010';
export const DATE_TIME = '2026-03-01T09:30:00+05:30';
export const NON_ASCII = 'Müller 東京 📦';
export const MARKUP = '<a b="c">&amp; ]]></a>';
export const LINE_ENDS = 'one\rtwo\r\nthree\nfour';

/** Every byte value, 300 times over: more than one buffer's worth. */
export const BYTES = Buffer.from(Array.from({ length: 256 * 300 }, (_, index) => index % 256));
export const BYTES_SHA256 = createHash('sha256').update(BYTES).digest('hex');

export const LINES = [
  { sku: 'A-1', quantity: 2147483647, price: DECIMAL },
  { sku: 'B-2', quantity: 0, price: '-0.01' },
  { sku: 'C-3', quantity: -2147483648, price: '7' },
];

const order = { id: LONG, customer: 'Ada', placed: DATE_TIME, express: true, line: [] };

/** Orders for the Depot to echo, by the name that peers report them under. */
export const ORDERS = {
  plain: order,
  nonAscii: { ...order, customer: NON_ASCII },
  markup: { ...order, customer: MARKUP },
  lineEnds: { ...order, customer: LINE_ENDS },
  nilNote: { ...order, note: null },
  textNote: { ...order, note: 'Fragile' },
  oneLine: { ...order, line: LINES.slice(0, 1) },
  manyLines: { ...order, line: LINES },
};

/** What the echo of each of those orders shows. */
export const ORDER_RULES = {
  plain: 'keeps a long past 2^53, the offset of a dateTime, an absent element and an empty array',
  nonAscii: 'keeps non-ASCII text',
  markup: 'keeps markup in a string',
  lineEnds: 'keeps a carriage return in a string',
  nilNote: 'keeps nil apart from absent',
  textNote: 'keeps the text of a nillable element',
  oneLine: 'keeps an array of one, and every digit of a decimal',
  manyLines: 'keeps an array of many in order',
};

/** A value as peers report it: numbers are text, since JSON would round them, and bytes are base64. */
export function reported(value) {
  if (typeof value === 'number' || typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(reported);
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, reported(child)]));
}
