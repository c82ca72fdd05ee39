import { types } from 'node:util';
import { PhasewireError } from '@phasewire/core';
import { checkObject, shortName, shortPieces } from '@phasewire/core/internal';

/** The text of a form, a piece at a time. In an object, an array is a repeated field, and undefined is none. */
export function* writeForm(values: object): Iterable<string> {
  let separator = '';
  for (const [name, value] of values instanceof URLSearchParams ? values : entriesOf(values)) {
    yield* escaped(separator, name);
    yield* escaped('=', textOf(name, value));
    separator = '&';
  }
}

function* escaped(before: string, text: string): Iterable<string> {
  if (/^[\w*.-]{0,100}$/.test(text)) {
    yield before + text;
    return;
  }
  yield before;
  for (const piece of shortPieces(text)) yield new URLSearchParams([['', piece]]).toString().slice(1);
}

function textOf(name: string, value: unknown): string {
  if (isScalar(value)) return String(value);
  if (!types.isDate(value)) {
    throw new PhasewireError(
      'INVALID_VALUE',
      `The field ${shortName(name)} must be text, a number, a boolean or a date`,
    );
  }
  if (Number.isNaN(value.getTime())) {
    throw new PhasewireError('INVALID_VALUE', `The field ${shortName(name)} is an invalid Date`);
  }
  return value.toISOString();
}

/** Whether a value is written as its own text. */
export function isScalar(value: unknown): value is string | number | bigint | boolean {
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

/** The fields of an object. An array is a repeated field, and undefined is none. */
export function* entriesOf(values: object): Iterable<[string, unknown]> {
  checkObject('A query or a form', values, ['its fields']);
  for (const name of Object.keys(values)) {
    const value: unknown = Reflect.get(values, name);
    for (const item of Array.isArray(value) ? (value as unknown[]) : [value]) {
      if (item !== undefined) yield [name, item];
    }
  }
}
