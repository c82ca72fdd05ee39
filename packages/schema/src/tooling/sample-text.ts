import { Attachment } from '@phasewire/core';
import { formatName, NamespaceScope } from '@phasewire/xml';
import {
  builtInName,
  type Declaration,
  type Facets,
  isSwaRef,
  type SimpleType,
  unrestricted,
} from '../model.js';
import { simpleCodec } from '../simple/compile.js';
import { parseInSchema } from '../simple/facets.js';
import { ValueError } from '../value-error.js';
import { textForPattern } from './sample-pattern.js';

const USUAL: Readonly<Record<string, readonly string[]>> = {
  boolean: ['true', 'false'],
  decimal: ['1.5'],
  float: ['1.5'],
  double: ['1.5'],
  dateTime: [
    '2026-03-01T09:30:00Z',
    '2026-03-01T09:30:00',
    '2026-03-01T09:30:00.000Z',
    '2026-03-01T09:30:00+01:00',
  ],
  date: ['2026-03-01', '2026-03-01Z'],
  time: ['09:30:00', '09:30:00Z'],
  gYearMonth: ['2026-03'],
  gYear: ['2026'],
  gMonthDay: ['--03-01'],
  gDay: ['---01'],
  gMonth: ['--03'],
  duration: ['PT1H', 'P1D', 'P1Y'],
  base64Binary: ['c2FtcGxl'],
  hexBinary: ['C0FFEE'],
  anyURI: ['urn:example:sample'],
  language: ['en'],
};

/** A made-up value of a simple type, which its facets allow. */
export function sampleText(type: SimpleType, { name, fixed }: Pick<Declaration, 'name' | 'fixed'>): unknown {
  if (isSwaRef(type)) return Attachment.from(Buffer.from('sample'));
  const codec = simpleCodec(type);
  if (fixed !== undefined) return parseInSchema(fixed, codec);
  for (const text of candidates(type, name.local)) {
    try {
      const value =
        text.startsWith('{') && builtInName(type) === 'QName'
          ? text
          : codec.parse(text, NamespaceScope.EMPTY);
      codec.format(value, { qualify: ({ local }) => local });
      return value;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
    }
  }
  throw new ValueError(`no value could be made up for ${formatName(name)} that its facets allow`);
}

function* candidates(type: SimpleType, word: string): Iterable<string> {
  const steps: Facets[] = [];
  for (let step = type; step.variety === 'restriction'; step = step.base) steps.push(step.facets);
  for (const { enumeration = [] } of steps) yield* enumeration;
  const lengths = steps
    .flatMap(({ length, minLength, maxLength }) => [length, minLength, maxLength])
    .filter((length) => length !== undefined);
  const root = unrestricted(type);
  if (root.variety === 'union') {
    for (const member of root.members) yield* candidates(member, word);
  } else if (root.variety === 'list') {
    for (const item of candidates(root.item, word)) {
      yield* [1, ...lengths].map((length) => Array<string>(length).fill(item).join(' '));
    }
  } else {
    yield* [...(USUAL[root.name.local] ?? [word]), '1', '0', '-1'];
    for (const length of lengths) yield ofLength(root.name.local, word, length);
  }
  for (const facets of steps) yield* nearBounds(facets);
  for (const pattern of steps.flatMap(({ patterns = [] }) => patterns)) {
    const shortfalls = lengths.map((length) => Math.max(0, length - textForPattern(pattern, 0, 0).length));
    for (const extra of [1, 0, ...shortfalls, 2, 3, 4, 6, 8]) {
      for (const branch of [0, 1, 2, 3]) yield textForPattern(pattern, extra, branch);
    }
  }
}

function ofLength(builtIn: string, word: string, length: number): string {
  if (builtIn === 'base64Binary' || builtIn === 'hexBinary') {
    return Buffer.alloc(length, 'sample').toString(builtIn === 'hexBinary' ? 'hex' : 'base64');
  }
  return word.padEnd(length, 'x').slice(0, length);
}

function* nearBounds({ minInclusive, maxInclusive, minExclusive, maxExclusive }: Facets): Iterable<string> {
  yield* [minInclusive, maxInclusive].filter((bound) => bound !== undefined);
  // A step in the leading number moves a date by a year, and any other value by one.
  const step = (bound: string, by: bigint): string =>
    bound.replace(/-?\d+/, (digits) => String(BigInt(digits) + by));
  if (minExclusive !== undefined) yield step(minExclusive, 1n);
  if (maxExclusive !== undefined) yield step(maxExclusive, -1n);
  yield String((Number(minExclusive ?? minInclusive) + Number(maxExclusive ?? maxInclusive)) / 2);
}
