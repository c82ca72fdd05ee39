import { builtInName, type SimpleType } from '../model.js';

/** The most zeros that are put on either side of a number. */
const MOST_ZEROS = 20;

/** Other ways to write a value, for a pattern that refuses the plainest: `1` for true, or `007` for 7. */
export function otherSpellings(type: SimpleType, value: unknown, text: string): string[] {
  if (typeof value === 'boolean') return [value ? '1' : '0'];
  const name = builtInName(type) ?? '';
  if (name === 'hexBinary') return [text.toLowerCase()];
  const isInteger = /(?:byte|short|int|long|integer)$/i.test(name);
  // A decimal that was given as a string goes out digit for digit.
  const isFraction = ['decimal', 'float', 'double'].includes(name) && typeof value !== 'string';
  if (!(isInteger || isFraction) || !/^-?[\d.]+$/.test(text)) return [];
  return Array.from({ length: MOST_ZEROS }, (_, count) => '0'.repeat(count + 1)).map((zeros) =>
    isInteger ? text.replace(/^-?/, `$&${zeros}`) : `${text}${text.includes('.') ? '' : '.'}${zeros}`,
  );
}
