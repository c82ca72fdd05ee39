import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { PhasewireError } from '@phasewire/core';
import { messageOf } from '@phasewire/core/internal';
import { type JsonForm, ValueError } from '@phasewire/schema';
import { parse } from 'lossless-json';

/** The bytes of an input that is given as `@FILE`, or as `-` for standard input. Undefined for one given in place. */
export async function bytesOf(source: string): Promise<Buffer | undefined> {
  if (source === '-') return buffer(process.stdin);
  return source.startsWith('@') ? readFile(source.slice(1)) : undefined;
}

/** The values of some JSON text. Its numbers keep every digit. */
export async function valuesOfJson(text: () => string, form: JsonForm): Promise<unknown> {
  let json;
  try {
    json = parse(text(), undefined, (rawJSON) => Object.freeze({ rawJSON }));
  } catch (error) {
    throw new PhasewireError('INVALID_VALUE', `The input cannot be read as JSON: ${messageOf(error)}`);
  }
  try {
    return await form.fromJson(json);
  } catch (error) {
    if (!(error instanceof ValueError && error.message.includes('expected xs:base64Binary'))) throw error;
    throw new PhasewireError('INVALID_VALUE', `${error.message}. For a file, use --file`);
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
