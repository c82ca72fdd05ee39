import { compile } from 'xspattern';

/** xspattern unrolls a counted repeat, and runs out of stack on one such as `.{1,4000}`. */
const MOST_UNROLLED = 1000;

const CLASS = String.raw`\\[pP]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]+`;
const CLASS_OR_RANGE = new RegExp(String.raw`${CLASS}|\{(\d+),(\d+)\}`, 'gu');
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
  return compile(
    pattern.replace(CLASS_OR_RANGE, (token, min: string | undefined, max: string | undefined) =>
      Number(max) > MOST_UNROLLED ? `{${min ?? 0},}` : token,
    ),
  );
}
