import { expected } from '../value-error.js';

/** A short exponent must not grow into a huge text. */
const LARGEST_EXPONENT = 10_000;

const NUMERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

/** Whether a text is a number, in JSON's spelling or in that of XML Schema. */
export function isNumeral(text: string): boolean {
  return NUMERAL.test(text);
}

/** The digits of a number that was kept as it was written, in the form that `JSON.rawJSON()` gives. */
export function rawNumeralOf(json: unknown): string | undefined {
  const isRaw = typeof json === 'object' && json !== null && 'rawJSON' in json && Object.isFrozen(json);
  return isRaw && typeof json.rawJSON === 'string' && isNumeral(json.rawJSON) ? json.rawJSON : undefined;
}

/** A numeral without an exponent, and without zeros that change nothing. */
export function plainDigits(numeral: string): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = NUMERAL.exec(numeral) ?? [];
  if (Math.abs(Number(exponent)) > LARGEST_EXPONENT) throw expected('a smaller exponent', numeral);
  const all = whole + fraction;
  const start = all.search(/[1-9]/);
  if (start < 0) return '0';
  let end = all.length;
  while (all[end - 1] === '0') end--;
  const [digits, point] = [all.slice(start, end), whole.length + Number(exponent) - start];
  if (point <= 0) return `${sign}0.${'0'.repeat(-point)}${digits}`;
  if (point >= digits.length) return sign + digits.padEnd(point, '0');
  return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
}
