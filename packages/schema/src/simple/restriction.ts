import { NamespaceScope } from '@phasewire/xml';
import { builtInName, type SimpleType } from '../model.js';
import type { Budget } from './budget.js';
import { type Codec, codecOf, type Conversion, readOnce, Refusal, writeOnce } from './conversion.js';
import { checkOf, type FacetCheck } from './facet-check.js';
import { facetsOf } from './facets.js';
import { Line } from './line.js';
import { PrefixRecorder } from './qualified-name.js';
import { otherSpelling } from './spellings.js';
import type { Qualifier } from './text-codec.js';

type Restriction = SimpleType & { variety: 'restriction' };

/** Only a bigint makes a longer text of a number, and reading it again holds it to the limit on digits. */
const LONGEST_NUMBER = 100;

/** What it costs to make and try another spelling. It matters in a long list. */
const SPELLING_COST = 200;

const lines = new WeakMap<Codec, Line>();

/** The codec of a restriction of `base`. Facets are checked if `unchecked`, the base without its own, is given. */
export function restriction(type: Restriction, base: Codec, unchecked: Codec | undefined): Codec {
  const isName = ['QName', 'NOTATION'].includes(builtInName(type) ?? '');
  // XML Schema 1.0, 4.3.1.3: a qualified name has any length that is asked of it.
  const given = isName
    ? { ...type.facets, length: undefined, minLength: undefined, maxLength: undefined }
    : type.facets;
  const facets = unchecked ? facetsOf(given, unchecked) : [];
  const { whiteSpace = 'preserve' } = given;
  if (facets.length === 0 && whiteSpace === 'preserve') return base;
  const line = new Line(lines.get(base) ?? base, facets, whiteSpace, isName);
  const conversion = restricted(type, line);
  const isListed = given.enumeration && line.root.valueType === 'string';
  const codec = codecOf(
    isListed ? withShortcut(conversion, given.enumeration) : conversion,
    unchecked !== undefined,
  );
  lines.set(codec, line);
  let checks: readonly FacetCheck[] | undefined;
  return Object.defineProperty(codec, 'checks', { get: () => (checks ??= line.facets.map(checkOf)) });
}

function restricted(type: Restriction, line: Line): Conversion {
  const { root } = line;
  const read: Conversion['read'] = (text, scope, budget) => {
    const excess = line.refuseItems(text, budget);
    if (excess) return excess;
    const value = readOnce(root, line.normalize(text, budget), scope, budget);
    return value instanceof Refusal ? value : (line.refuse(value, text, budget) ?? value);
  };
  const write = (value: unknown, qualifier: Qualifier, budget: Budget): string | Refusal => {
    const recorder = root.valueType ? undefined : new PrefixRecorder(qualifier);
    const raw = writeOnce(root, value, recorder ?? qualifier, budget);
    if (typeof raw !== 'string') return raw;
    const text = line.normalize(raw, budget);
    const parsed =
      valueOf(root, value, text) ?? root.read(text, recorder?.scope ?? NamespaceScope.EMPTY, budget);
    const refusal = parsed instanceof Refusal ? parsed : line.refuse(parsed, text, budget);
    if (!refusal) return text;
    if (!line.hasPatterns || parsed instanceof Refusal) return refusal;
    const scope = recorder?.scope ?? NamespaceScope.EMPTY;
    const isSynonym = (word: string, plain: string): boolean => {
      budget.spend(SPELLING_COST);
      return isSame(root.read(word, scope, budget), root.read(plain, scope, budget));
    };
    const patterns = line.facets.flatMap((facet) => (facet.patterns ? [facet.patterns] : []));
    const spelling = otherSpelling({ type, value, text, patterns, isSynonym }, budget);
    return spelling === undefined || read(spelling, scope, budget) instanceof Refusal ? refusal : spelling;
  };
  return { ...root, read, write, weigh: line.weigh, isSlow: line.isSlow };
}

/** Whether the spellings of one number, boolean or string of bytes were read alike, and not by two members of a union. */
function isSame(first: unknown, second: unknown): boolean {
  if (first instanceof Refusal) return false;
  if (Array.isArray(first) && Array.isArray(second)) return isSame(first[0], second[0]);
  // A decimal is read as the string that it is.
  return typeof first === typeof second && (typeof first !== 'string' || Number(first) === Number(second));
}

/** What the facets would see if a text that has just been written were read, where that is known without reading. */
function valueOf({ valueType }: Conversion, value: unknown, text: string): unknown {
  if (valueType === 'string') return text;
  return typeof value === valueType && (valueType === 'object' || text.length <= LONGEST_NUMBER)
    ? value
    : undefined;
}

/** Checks each string of an enumeration once. It then gives the schema's string, which holds no message in memory. */
function withShortcut(conversion: Conversion, enumeration: readonly string[]): Conversion {
  const { read, write } = conversion;
  const listed = new Map(enumeration.map((text) => [text, text]));
  const passed = new Map<unknown, string>();
  const note = <Result>(given: unknown, result: Result): Result => {
    const text = typeof given === 'string' && result === given ? listed.get(given) : undefined;
    if (text !== undefined) passed.set(text, text);
    return result;
  };
  return {
    ...conversion,
    read: (text, scope, budget) => passed.get(text) ?? note(text, read(text, scope, budget)),
    write: (value, qualifier, budget) => passed.get(value) ?? note(value, write(value, qualifier, budget)),
  };
}
