import { scanner } from '../simple/pattern-syntax.js';
import xspattern from '../simple/xspattern.cjs';

const ATOM = /\\[pP]\{[^}]*\}|\\.|\[(?:\\.|[^\]\\])*\]+|[^]/uy;
const QUANTIFIER = /[?*+]|\{(\d+)(,(\d*))?\}/y;
const CHARACTERS = Array.from(
  'A1a0Z9z-_.:/+@ BCDEFGHIJKLMNOPQRSTUVWXYbcdefghijklmnopqrstuvwxy2345678!"#$%&\'()*,;<=>?[\\]^`{|}~éäαяא中€',
);

/** A type that requires longer text than this has no sample. */
export const LONGEST_SAMPLE = 100_000;

const rareCharacters = new Map<string, string>();

/** Text that is likely to match an XML Schema pattern. It takes `extra` more repeats where it can, and the `branch`-th branches. */
export function textForPattern(pattern: string, extra: number, branch: number): string {
  let spare = extra;
  const take = scanner(pattern);
  const repeats = (): number => {
    const [sign, least, comma, most] = take(QUANTIFIER) ?? [];
    if (sign === undefined) return 1;
    const min = Number(least ?? sign === '+');
    const max =
      sign === '?' ? 1 : least === undefined || most === '' ? Infinity : Number(comma ? most : least);
    const more = Math.min(spare, max - min);
    spare -= more;
    return min + more;
  };
  const repeated = (piece: string): string => {
    const count = repeats();
    return piece.length * count <= LONGEST_SAMPLE ? piece.repeat(count) : '';
  };
  const alternatives = (): string => {
    const branches = [];
    let text = '';
    for (let atom; (atom = take(ATOM)?.[0]) !== undefined && atom !== ')';) {
      if (atom === '|') branches.push(text);
      text = atom === '|' ? '' : text + repeated(atom === '(' ? alternatives() : characterFor(atom));
    }
    branches.push(text);
    return branches[branch % branches.length] ?? '';
  };
  return alternatives();
}

function characterFor(atom: string): string {
  if (atom !== '.' && Array.from(atom).length === 1) return atom;
  const matches = xspattern().compile(atom);
  const usual = [...CHARACTERS, ...Array.from(atom)].find((character) => matches(character));
  const character = usual ?? rareCharacters.get(atom) ?? firstMatch(matches);
  if (usual === undefined) rareCharacters.set(atom, character);
  return character;
}

/** For a class that has none of the usual characters, such as `\p{IsThai}`. */
function firstMatch(matches: (text: string) => boolean): string {
  for (let code = 0xa1; code < 0xd800; code++) {
    if (matches(String.fromCharCode(code))) return String.fromCharCode(code);
  }
  return '';
}
