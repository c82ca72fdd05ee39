import { quote } from '@phasewire/core';
import { compile } from 'xspattern';
import { ValueError } from '../value-error.js';

/** xspattern unrolls a counted repeat, and runs out of stack on one such as `.{1,4000}`. */
const MOST_UNROLLED = 1000;

/** Nested counts multiply, and `((a{1000}){1000}){1000}` would fill the memory. */
const MOST_ATOMS = 100_000;

const WIDEST_PLAIN_RANGE = 8;

const CLASS = String.raw`\\[pP]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]+`;
const CLASS_OR_RANGE = new RegExp(String.raw`${CLASS}|\{(\d+),(\d+)\}`, 'gu');
const TOKEN = new RegExp(String.raw`${CLASS}|\{(\d+)(?:,(\d*))?\}|[^]`, 'gu');
const ONE_REPEAT = new RegExp(String.raw`^(${CLASS}|[^])\{(\d+)(?:,(\d+))?\}$`, 'u');

/**
 * Compiles an XML Schema pattern. A pattern that only repeats one class is checked by counting. In any other, an upper
 * bound that is too large to unroll is not checked.
 */
export function compilePattern(pattern: string): (text: string) => boolean {
  const [, atom, least, most = least] = ONE_REPEAT.exec(pattern) ?? [];
  if (atom !== undefined && Number(most) > MOST_UNROLLED) {
    const matches = compile(`${atom}*`);
    return (text) => {
      const { length } = Array.from(text);
      return length >= Number(least) && length <= Number(most) && matches(text);
    };
  }
  const relaxed = pattern.replace(
    CLASS_OR_RANGE,
    (token, min: string | undefined, max: string | undefined) =>
      Number(max) > MOST_UNROLLED ? `{${min ?? 0},}` : token,
  );
  if (isTooLarge(relaxed)) throw new ValueError(`its counts come to over ${MOST_ATOMS} characters`);
  // As it was written first, so that an error quotes what the schema says.
  let matches = compile(relaxed);
  const faster = inBlocks(relaxed);
  if (faster !== relaxed) matches = compile(faster);
  return (text) => {
    try {
      return matches(text);
    } catch (error) {
      // Nested optional repeats, as in `(a{0,100}){0,100}`, can still exhaust the stack.
      if (!(error instanceof RangeError)) throw error;
      throw new ValueError(`the pattern ${quote(pattern, 200)} repeats too much to be checked`);
    }
  };
}

/**
 * xspattern tries `a{0,100}` in a hundred places at once, which takes seconds on a long value. So a wide range is
 * written as a few optional blocks whose sizes add up to each count in it: `(a{37})?(a{32})?(a{16})?…(a{1})?`.
 */
function inBlocks(pattern: string): string {
  const groupStarts: number[] = [];
  let written = '';
  let atomStart = 0;
  for (const [token, least, most] of pattern.matchAll(TOKEN)) {
    let spare = Number(most) - Number(least);
    if (!(spare > WIDEST_PLAIN_RANGE)) {
      if (token === '(') groupStarts.push(written.length);
      atomStart = token === ')' ? (groupStarts.pop() ?? 0) : written.length;
      written += token;
      continue;
    }
    const atom = written.slice(atomStart);
    // A range of ranges can match in so many ways that blocks do not help.
    if (/\{\d+,/.test(atom) || atom.includes('})?')) return pattern;
    let blocks = '';
    for (let size = 1; spare > 0; spare -= size, size *= 2) {
      blocks = `(${atom}{${Math.min(size, spare)}})?${blocks}`;
    }
    written += `{${least ?? 0}}${blocks}`;
  }
  return written;
}

/** Whether a pattern has too many atoms once its counted repeats are written out. */
function isTooLarge(pattern: string): boolean {
  const groupStarts: number[] = [];
  let total = 0;
  let lastSize = 0;
  for (const [token, least, most] of pattern.matchAll(TOKEN)) {
    if (token === '(') {
      groupStarts.push(total++);
    } else if (token === ')') {
      lastSize = total - (groupStarts.pop() ?? 0);
    } else if (least === undefined) {
      lastSize = 1;
      total++;
    } else {
      total += lastSize * (Math.max(1, Number(least), Number(most ?? 0)) - 1);
    }
    if (total > MOST_ATOMS) return true;
  }
  return false;
}
