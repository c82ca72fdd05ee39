import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { PhasewireError } from '@phasewire/core';
import { decodeText, messageOf } from '@phasewire/core/internal';
import { ValueError } from '@phasewire/schema';
import {
  at,
  type Primitive,
  type Property,
  type ValueType,
  valueTypeOf,
  XSD_NAMESPACE,
} from '@phasewire/schema/internal';
import type { Contract } from '@phasewire/wsdl';
import { parseName, parseXml } from '@phasewire/xml';
import { isLosslessNumber, isNumber, isSafeNumber, parse, splitNumber } from 'lossless-json';

/** Reads JSON that is given as it is, as `@FILE`, or as `-` for standard input. Its numbers keep every digit. */
export async function readJson(source: string): Promise<unknown> {
  const bytes =
    source === '-'
      ? await buffer(process.stdin)
      : source.startsWith('@')
        ? await readFile(source.slice(1))
        : undefined;
  try {
    return parse(bytes ? decodeText(bytes) : source);
  } catch (error) {
    throw new PhasewireError('INVALID_VALUE', `The input cannot be read as JSON: ${messageOf(error)}`);
  }
}

/** Turns JSON into the values of a type. What does not fit is left as it is, for the encoder to refuse with its path. */
export function fromJson(
  json: unknown,
  type: ValueType | undefined,
  findType?: Contract['findType'],
): unknown {
  const candidates = type ? alternativesOf(type) : [];
  const takes = (...primitives: Primitive[]): boolean =>
    candidates.some((one) => one.kind === 'primitive' && primitives.includes(one.primitive));
  if (isLosslessNumber(json)) return fromNumber(json.value, takes);
  if (typeof json === 'string') {
    const isListed = candidates.some((one) => one.kind === 'literal' && one.value === json);
    return isListed ? json : fromString(json, takes);
  }
  if (Array.isArray(json)) {
    const item = candidates.find((one) => one.kind === 'array')?.item;
    return json.map((element, index) => within(index, () => fromJson(element, item, findType)));
  }
  if (typeof json !== 'object' || json === null || Object.getPrototypeOf(json) !== Object.prototype) {
    return json;
  }
  const properties = takes('anything') ? propertiesOfAny(json, findType) : propertiesFor(json, candidates);
  const typeOf = (key: string): ValueType | undefined =>
    properties.find((property) => property.key === key)?.type;
  return Object.fromEntries(
    Object.entries(json).map(([key, value]) => [
      key,
      within(key, () => fromJson(value, typeOf(key), findType)),
    ]),
  );
}

const ANY_CONTENT: Property = {
  key: '$any',
  optional: true,
  type: { kind: 'array', item: { kind: 'primitive', primitive: 'element' } },
};

/** An `xs:anyType` value has the properties of the type that its `$type` names, or that type's `$value`. */
function propertiesOfAny(json: object, findType: Contract['findType'] | undefined): Property[] {
  const label: unknown = Reflect.get(json, '$type');
  if (typeof label !== 'string') return [ANY_CONTENT];
  const type = findType?.(
    label.startsWith('xs:') ? parseName(label.slice(3), XSD_NAMESPACE) : parseName(label),
  );
  if (!type) return [ANY_CONTENT];
  const valued = valueTypeOf({ type });
  return [
    ...propertiesFor(json, alternativesOf(valued)),
    { key: '$value', type: valued, optional: true },
    ANY_CONTENT,
  ];
}

/** A short exponent must not grow into a huge text. */
const LARGEST_EXPONENT = 10_000;

function fromNumber(text: string, takes: (...primitives: Primitive[]) => boolean): unknown {
  if (!takes('bigint', 'decimal') || (takes('number') && isSafeNumber(text))) return Number(text);
  if (takes('decimal') && !/e/i.test(text)) return text;
  const { sign, digits, exponent } = splitNumber(text);
  if (Math.abs(exponent) > LARGEST_EXPONENT) return text;
  if (exponent < 0) return `${sign}0.${'0'.repeat(-exponent - 1)}${digits}`;
  const [whole, fraction] = [
    digits.slice(0, exponent + 1).padEnd(exponent + 1, '0'),
    digits.slice(exponent + 1),
  ];
  return fraction === '' ? sign + whole : `${sign}${whole}.${fraction}`;
}

const NUMERAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function fromString(text: string, takes: (...primitives: Primitive[]) => boolean): unknown {
  if (takes('element') && text.trimStart().startsWith('<')) return parseXml(text);
  if (takes('string')) return text;
  if (takes('number') && /^(NaN|-?Infinity|-?INF)$/.test(text)) {
    return Number(text.replace('INF', 'Infinity'));
  }
  // The encoder takes the digits of a long or a decimal as they are.
  if (takes('number') && NUMERAL.test(text) && !takes('bigint', 'decimal')) return Number(text);
  if (takes('number') && isNumber(text)) return fromNumber(text, takes);
  if (takes('boolean') && /^(true|false|1|0)$/i.test(text)) return /^(true|1)$/i.test(text);
  if (takes('dateTime')) return text.replace(/^(-?\d{4,}-\d\d-\d\d) (?=\d\d:)/, '$1T');
  if (!takes('attachment', 'bytes')) return text;
  const encoding = takes('attachment') ? 'base64' : 'hex';
  const bytes = Buffer.from(text, encoding);
  const spelling = (digits: string): string => digits.replace(/[\s=]/g, '').toLowerCase();
  if (spelling(bytes.toString(encoding)) !== spelling(text)) {
    throw new ValueError(`expected ${encoding}. For a file, use --file`);
  }
  return bytes;
}

function alternativesOf(type: ValueType): ValueType[] {
  const seen = new Set<ValueType>();
  // A chain of named types may be longer than the stack is deep.
  const pending = [type];
  for (let next; (next = pending.pop());) {
    if (seen.has(next)) continue;
    seen.add(next);
    if (next.kind === 'named') pending.push(next.definition());
    if (next.kind === 'union') for (const member of next.members.toReversed()) pending.push(member);
  }
  return [...seen].filter(({ kind }) => kind !== 'named' && kind !== 'union');
}

/** The properties of the alternative that `$type` picks, or else of the first. */
function propertiesFor(json: object, candidates: readonly ValueType[]): Property[] {
  const label: unknown = Reflect.get(json, '$type');
  const local = typeof label === 'string' ? label.replace(/^\{.*\}/, '') : label;
  const objects = candidates.filter((one) => one.kind === 'object');
  const isLabelled = ({ key, type }: Property): boolean =>
    key === '$type' && type.kind === 'literal' && [label, local].includes(type.value);
  const chosen = objects.find(({ properties }) => properties.some(isLabelled)) ?? objects[0];
  return chosen
    ? [...chosen.properties, ...(chosen.base ? propertiesFor(json, alternativesOf(chosen.base)) : [])]
    : [];
}

function within<T>(step: string | number, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw at(error, step);
  }
}

/** The values with one more, at a path such as `order.scan[0]`. */
export function withValueAt(values: unknown, path: string, value: unknown): unknown {
  const put = (holder: unknown, [step, ...rest]: readonly string[]): unknown => {
    if (step === undefined) return value;
    if (!/^\d+$/.test(step)) {
      return {
        ...(holder as object),
        [step]: put(Object.getOwnPropertyDescriptor(holder ?? {}, step)?.value, rest),
      };
    }
    const items: unknown[] = Array.isArray(holder) ? holder : [];
    return items.toSpliced(Number(step), 1, put(items[Number(step)], rest));
  };
  return put(values, path.split(/[.[\]]+/).filter(Boolean));
}
