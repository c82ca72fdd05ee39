// The JSON Schema of simple types. A facet that no keyword can say is put into words.
import { builtInName, type Facets, membersOf, type SimpleType, unrestricted } from '../model.js';
import { simpleCodec } from '../simple/compile.js';
import { parseInSchema } from '../simple/facets.js';
import { ecmaPattern } from './ecma-pattern.js';
import { type TypedPlace, unwrapped } from './place.js';
import type { JsonSchema } from './definitions.js';
import { accepts, kindOf, simpleToJson } from './simple-values.js';

const [YEAR, TWO, ZONE] = ['-?\\d{4,}', '\\d\\d', '(Z|[+-]\\d\\d:\\d\\d)?'];
const TIME = '\\d\\d:\\d\\d:\\d\\d(\\.\\d+)?';

/** The formats of JSON Schema require a zone, or forbid one, where XML Schema leaves it to the writer. */
const SPELLINGS: Partial<Record<string, readonly [pattern: string, example: string]>> = {
  dateTime: [`${YEAR}-${TWO}-${TWO}T${TIME}${ZONE}`, '2026-03-01T09:30:00Z'],
  date: [`${YEAR}-${TWO}-${TWO}${ZONE}`, '2026-03-01'],
  time: [TIME + ZONE, '09:30:00'],
  gYearMonth: [`${YEAR}-${TWO}${ZONE}`, '2026-03'],
  gYear: [YEAR + ZONE, '2026'],
  gMonthDay: [`--${TWO}-${TWO}${ZONE}`, '--03-01'],
  gDay: [`---${TWO}${ZONE}`, '---01'],
  gMonth: [`--${TWO}(--)?${ZONE}`, '--03'],
  duration: ['-?P[\\dYMDTHS.]+', 'P1DT2H'],
  decimal: ['[+-]?(\\d+(\\.\\d*)?|\\.\\d+)', '10.50'],
};

const BOUNDS = [
  ['minInclusive', 'minimum', 'At least'],
  ['maxInclusive', 'maximum', 'At most'],
  ['minExclusive', 'exclusiveMinimum', 'More than'],
  ['maxExclusive', 'exclusiveMaximum', 'Less than'],
] as const;

const BITS: Partial<Record<string, number>> = { byte: 8, short: 16, int: 32 };

/** A schema in the making, and what is left to say in words. */
interface Draft {
  readonly schema: JsonSchema;
  readonly patterns: string[];
  readonly notes: string[];
}

/** The schema of a simple type. `refer` gives those of a list's items and of a union's members. */
export function simpleSchema(
  type: SimpleType,
  refer: (type: SimpleType) => JsonSchema,
  isNative: boolean,
): JsonSchema {
  const kind = kindOf(type);
  if (isNative && (kind === 'attachment' || kind === 'bytes')) return {};
  const steps: Facets[] = [];
  for (let step = type; step.variety === 'restriction'; step = step.base) steps.push(step.facets);
  const draft = unfaceted(type, refer, isNative);
  const listed = steps.find(({ enumeration }) => enumeration)?.enumeration;
  if (listed && hasOneSpelling(type)) {
    const values = [...new Set(listed.map((text) => constantOf(text, type, isNative)))];
    const isMixed = kind === 'number' && values.some((value) => typeof value === 'string');
    return { ...(!isMixed && { type: draft.schema.type }), enum: values };
  }
  if (listed) draft.notes.push(`One of ${listed.join(', ')}.`);
  addLengths(draft, steps, type);
  addBounds(draft, steps);
  if (kind === 'decimal' || kind === 'bigint' || kind === 'number') addDigits(draft, steps);
  addPatterns(draft, steps, type);
  return finished(draft, type, isNative);
}

/** What a declaration adds to its type. An element's default stands for an empty one, which JSON does not have. */
export function declaredKeywords(place: TypedPlace, isNative: boolean): JsonSchema {
  const { fixed, default: fallback, isAttribute, expectedContentTypes } = place;
  const inner = unwrapped(place);
  const type = inner.kind === 'typed' ? inner.type : undefined;
  if (type?.kind !== 'simple') return {};
  const mediaType = (expectedContentTypes ?? type.expectedContentTypes)?.trim();
  if (mediaType !== undefined && !/[*,]/.test(mediaType)) return { contentMediaType: mediaType };
  if (!hasOneSpelling(type)) return {};
  if (fixed !== undefined) return { const: constantOf(fixed, type, isNative) };
  return isAttribute && fallback !== undefined ? { default: constantOf(fallback, type, isNative) } : {};
}

function hasOneSpelling(type: SimpleType): boolean {
  const kinds: unknown[] = ['string', 'number', 'bigint', 'boolean'];
  return kinds.includes(kindOf(type)) && !SPELLINGS[builtInName(type) ?? ''];
}

function constantOf(text: string, type: SimpleType, isNative: boolean): unknown {
  const value = parseInSchema(text, simpleCodec(type, false));
  return isNative && typeof value === 'bigint' ? Number(value) : simpleToJson(value, type);
}

function unfaceted(type: SimpleType, refer: (type: SimpleType) => JsonSchema, isNative: boolean): Draft {
  const draft = (schema: JsonSchema, ...patterns: string[]): Draft => ({ schema, patterns, notes: [] });
  const root = unrestricted(type);
  if (root.variety === 'list') return draft({ type: 'array', items: refer(root.item) });
  if (root.variety === 'union') return draft({ anyOf: membersOf(root).map(refer) });
  const { local } = root.name;
  switch (kindOf(type)) {
    case 'boolean':
      return draft({ type: 'boolean' });
    case 'number':
      return draft(rangeOf(local));
    case 'bigint': {
      if (isNative) return draft({ type: 'integer', ...(local === 'long' && { format: 'int64' }) });
      const digits = /^(unsigned|positive|nonNegative)/.test(local) ? '^\\+?\\d+$' : '^[+-]?\\d+$';
      return { ...draft({ type: 'string' }, digits), notes: [`An xs:${local}, in a string.`] };
    }
    case 'attachment':
      return draft({ type: 'string', contentEncoding: 'base64' });
    case 'bytes':
      return draft({ type: 'string', contentEncoding: 'base16' }, '^([0-9A-Fa-f]{2})*$');
    default: {
      const [pattern, example] = SPELLINGS[local] ?? [];
      if (pattern === undefined) return draft({ type: 'string' });
      return draft({ type: 'string', ...(type === root && { examples: [example] }) }, `^${pattern}$`);
    }
  }
}

function rangeOf(name: string): JsonSchema {
  const bits = BITS[name.replace('unsigned', '').toLowerCase()];
  if (bits === undefined) return { type: 'number' };
  const minimum = name.startsWith('unsigned') ? 0 : -(2 ** (bits - 1));
  return { type: 'integer', minimum, maximum: minimum + 2 ** bits - 1 };
}

function addLengths({ schema, notes }: Draft, steps: readonly Facets[], type: SimpleType): void {
  const least = steps.reduce((most, { length, minLength }) => Math.max(most, length ?? minLength ?? 0), 0);
  const most = steps.reduce(
    (less, { length, maxLength }) => Math.min(less, length ?? maxLength ?? less),
    Infinity,
  );
  const kind = kindOf(type);
  if (kind === 'attachment') {
    if (least > 0) notes.push(`At least ${least} bytes.`);
    if (most < Infinity) notes.push(`At most ${most} bytes.`);
  } else if (schema.type === 'array' || (schema.type === 'string' && !isName(type))) {
    const [unit, factor] = [schema.type === 'array' ? 'Items' : 'Length', kind === 'bytes' ? 2 : 1];
    if (least > 0) schema[`min${unit}`] = least * factor;
    if (most < Infinity) schema[`max${unit}`] = most * factor;
  }
}

function addBounds({ schema, notes }: Draft, steps: readonly Facets[]): void {
  for (const [facet, keyword, wording] of BOUNDS) {
    const bound = steps.find((facets) => facets[facet] !== undefined)?.[facet];
    if (bound === undefined) continue;
    const isExact = schema.type === 'number' ? Number.isFinite : Number.isSafeInteger;
    if (schema.type !== 'string' && isExact(Number(bound))) schema[keyword] = Number(bound);
    else notes.push(`${wording} ${bound}.`);
  }
}

function addDigits({ schema, patterns, notes }: Draft, steps: readonly Facets[]): void {
  const total = steps.find(({ totalDigits }) => totalDigits !== undefined)?.totalDigits;
  const fraction = steps.find(({ fractionDigits }) => fractionDigits !== undefined)?.fractionDigits;
  if (total !== undefined) notes.push(`At most ${total} digits.`);
  if (fraction !== undefined && schema.type === 'string') patterns.push(`^[^.]*(\\.\\d{0,${fraction}}0*)?$`);
}

/** A pattern is about the text, which only a value that stays as it was written still has. */
function addPatterns({ patterns, notes }: Draft, steps: readonly Facets[], type: SimpleType): void {
  const kinds: unknown[] = ['string', 'decimal', 'dateTime'];
  const isAsWritten = kinds.includes(kindOf(type)) && !isName(type);
  for (const { patterns: written } of steps) {
    if (!written) continue;
    const pattern = isAsWritten ? ecmaPattern(written) : undefined;
    if (pattern !== undefined) patterns.unshift(pattern);
    else notes.push(`In XML it matches the XML Schema pattern \`${written.join('|')}\`.`);
  }
}

function isName(type: SimpleType): boolean {
  return ['QName', 'NOTATION'].includes(builtInName(type) ?? '');
}

function finished({ schema, patterns, notes }: Draft, type: SimpleType, isNative: boolean): JsonSchema {
  const [first, ...others] = patterns.map((pattern) => ({ pattern }));
  const own = { ...schema, ...first, ...(others.length > 0 && { allOf: others }) };
  const isFloating = schema.type === 'number' && !isNative;
  const words = isFloating
    ? [NaN, Infinity, -Infinity].filter((value) => accepts(type, value)).map(String)
    : [];
  return {
    ...(words.length > 0 ? { anyOf: [own, { type: 'string', enum: words }] } : own),
    ...(notes.length > 0 && { description: notes.join(' ') }),
  };
}
