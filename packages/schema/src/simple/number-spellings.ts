import type { Draft } from './pattern-walk.js';

/** The most zeros that are put on either side of a number. */
const MOST_ZEROS = 20;

const NUMBER = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i;

/** The parts that a type's numbers may have. */
export type NumberForm = 'integer' | 'decimal' | 'floating';

/** A draft with each way to write a number that its patterns admit so far, the plainer ones first. */
export function* numberSpellings(draft: Draft, number: string, form: NumberForm): Iterable<Draft> {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(number) ?? [];
  if (sign === undefined) return;
  const unpadded = (whole + fraction).replace(/^0+/, '');
  let length = unpadded.length;
  while (unpadded[length - 1] === '0') length--;
  const digits = unpadded.slice(0, length);
  // How many of the digits stand before the point.
  const point = digits === '' ? 0 : unpadded.length - fraction.length + Number(exponent);
  for (const signed of plusAny(draft, sign === '-' ? ['-'] : ['', '+'])) {
    yield* mantissas(signed, digits, point, form !== 'integer');
    if (form !== 'floating') continue;
    for (const place of placesOfPoint(digits)) {
      for (const mantissa of mantissas(signed, digits, place, true)) {
        yield* exponents(mantissa, digits === '' ? 0 : point - place);
      }
    }
  }
}

/** Scientific notation comes first. */
function placesOfPoint(digits: string): number[] {
  if (digits === '') return [0];
  const later = Array.from({ length: digits.length + MOST_ZEROS }, (_, index) => index + 1);
  return [...later, ...Array.from({ length: MOST_ZEROS }, (_, index) => -index)];
}

function* mantissas(draft: Draft, digits: string, point: number, mayHavePoint: boolean): Iterable<Draft> {
  const whole = digits.slice(0, Math.max(0, point)).padEnd(point, '0');
  const fraction = '0'.repeat(Math.max(0, -point)) + digits.slice(Math.max(0, point));
  for (const padded of withZeros(draft)) {
    const start = padded.plus(whole || '0');
    if (start && fraction === '') yield start;
    if (!start || !mayHavePoint) continue;
    yield* withZeros(start.plus(`.${fraction || '0'}`));
    if (fraction === '') yield* plusAny(start, ['.']);
  }
  if (whole === '' && mayHavePoint) yield* withZeros(draft.plus(`.${fraction || '0'}`));
}

function* exponents(mantissa: Draft, power: number): Iterable<Draft> {
  const signs = power < 0 ? ['-'] : power > 0 ? ['', '+'] : ['', '+', '-'];
  for (const marked of plusAny(mantissa, ['E', 'e'])) {
    for (const signed of plusAny(marked, signs)) {
      for (const padded of withZeros(signed, 4)) yield* plusAny(padded, [String(Math.abs(power))]);
    }
  }
}

function* withZeros(draft: Draft | undefined, most = MOST_ZEROS): Iterable<Draft> {
  for (let count = 0, padded = draft; padded && count <= most; count++, padded = padded.plus('0')) {
    yield padded;
  }
}

/** A draft with each of some texts with which it can go on. */
export function plusAny(draft: Draft, texts: readonly string[]): Draft[] {
  return texts.flatMap((text) => draft.plus(text) ?? []);
}
