import { DEFAULT_LIMITS } from '@phasewire/core';
import { suggest } from '@phasewire/core/internal';
import { InvalidArgumentError, Option } from 'commander';

/** The two sides of a flag's value. */
export type Pair = readonly [string, string];

/** A parser for a flag's `LEFT<separator>RIGHT`. */
export function pairOf(separator: string, from: 'first' | 'last' = 'first'): (text: string) => Pair {
  return (text) => {
    const position = from === 'first' ? text.indexOf(separator) : text.lastIndexOf(separator);
    if (position < 1) throw new InvalidArgumentError(`It needs a "${separator}".`);
    return [text.slice(0, position), text.slice(position + 1)];
  };
}

/** A parser for a flag that may be given several times. */
export function repeated<T>(parse: (text: string) => T): (text: string, earlier?: readonly T[]) => T[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** A parser for a repeatable `NAME=VALUE`, which gathers an object. */
export function settingsAmong<Value>(
  names: readonly string[],
  parse: (text: string, name: string) => Value,
): (text: string, earlier?: Record<string, Value>) => Record<string, Value> {
  return (text, earlier = {}) => {
    const [name, value] = pairOf('=')(text);
    if (!names.includes(name)) {
      throw new InvalidArgumentError(`There is no "${name}". ${suggest(name, names)}`);
    }
    return { ...earlier, [name]: parse(value, name) };
  };
}

/** Reads seconds, and gives milliseconds. */
export function parseSeconds(text: string): number {
  return Math.ceil(parsePositive(text) * 1000);
}

/** Reads a number above 0. */
function parsePositive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

/** `--limit`, which every command has. */
export function limitOption(): Option {
  return new Option(
    '--limit <name=n>',
    'change a limit, such as bodySize in bytes or idleTimeout in ms; repeatable',
  ).argParser(settingsAmong(Object.keys(DEFAULT_LIMITS), parsePositive));
}
