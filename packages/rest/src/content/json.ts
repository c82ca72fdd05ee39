import { randomUUID } from 'node:crypto';

/** A string, or a number. In valid JSON every digit is in one of them. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
/** Converting digits to a bigint takes more than linear time. */
const BIG_INTEGER = /^-?\d{16,10000}$/;

/** Parses JSON. An integer that a number would round is a bigint. */
export function parseJson(text: string): unknown {
  const parsed: unknown = JSON.parse(text);
  if (!/\d{16}/.test(text)) return parsed;
  const mark = randomUUID();
  const marked = text.replace(TOKEN, (token) =>
    BIG_INTEGER.test(token) && !Number.isSafeInteger(Number(token)) ? `"${mark}${token}"` : token,
  );
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}

/** Writes JSON. A bigint is a number with all of its digits. */
export function writeJson(value: unknown): string {
  let mark: string | undefined;
  const text = JSON.stringify(value, (_key, inner: unknown) =>
    typeof inner === 'bigint' ? `${(mark ??= randomUUID())}${inner}` : inner,
  );
  return mark === undefined ? text : text.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}
