// XML Schema's patterns (part 2, appendix F) as those of ECMA-262 with the flag u, which JSON Schema has.

const TOKEN = /\\[pP]\{[^}]*\}|\\[^]|\[(?:\\[^]|[^\]\\])*\]+|[^]/gu;
const IN_CLASS = /\\[pP]\{[^}]*\}|\\[^]|[^]/gu;

/** Those that mean something else there. `\d` stays, since every tool knows it and digits of other scripts are rare. */
const CLASSES: Partial<Record<string, string>> = {
  '\\s': '[ \\t\\n\\r]',
  '\\S': '[^ \\t\\n\\r]',
  '\\w': '[^\\p{P}\\p{Z}\\p{C}]',
  '\\W': '[\\p{P}\\p{Z}\\p{C}]',
};
const OUTSIDE: Partial<Record<string, string>> = { '.': '[^\\n\\r]', '^': '\\^', $: '\\$', '\\-': '-' };

/** One expression for patterns of which one must match the whole text. Undefined if ECMA-262 cannot say it. */
export function ecmaPattern(patterns: readonly string[]): string | undefined {
  const source = patterns.map((pattern) => pattern.replace(TOKEN, translate)).join('|');
  const whole = source.includes('|') ? `^(?:${source})$` : `^${source}$`;
  // The characters of names, and Unicode's blocks.
  if (source.match(IN_CLASS)?.some((token) => /^\\([icIC]|[pP]\{Is)/.test(token))) return undefined;
  try {
    new RegExp(whole, 'u');
    return whole;
  } catch {
    return undefined;
  }
}

function translate(token: string): string {
  if (token.startsWith('[')) return classOf(token.match(IN_CLASS)?.slice(1, -1) ?? []);
  return CLASSES[token] ?? OUTSIDE[token] ?? token;
}

/** A class cannot hold another, so what it would hold becomes an alternative, and what it leaves out a lookahead. */
function classOf(tokens: readonly string[]): string {
  const cut = tokens.indexOf('[');
  if (cut > 0) return `(?:(?!${classOf(tokens.slice(cut + 1, -1))})${classOf(tokens.slice(0, cut - 1))})`;
  const isNegated = tokens[0] === '^';
  const members = tokens.slice(Number(isNegated));
  const nested = members.flatMap((token) => CLASSES[token] ?? []);
  if (nested.length === 0) return `[${tokens.join('')}]`;
  const isBesideClass = (index: number): boolean =>
    [members[index - 1], members[index + 1]].some((token) => token === undefined || token in CLASSES);
  const plain = members
    .map((token, index) => (token === '^' || (token === '-' && isBesideClass(index)) ? `\\${token}` : token))
    .filter((token) => !(token in CLASSES));
  const any = [...(plain.length > 0 ? [`[${plain.join('')}]`] : []), ...nested].join('|');
  return isNegated ? `(?:(?!${any})[\\s\\S])` : `(?:${any})`;
}
