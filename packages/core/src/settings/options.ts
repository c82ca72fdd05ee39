import { types } from 'node:util';
import { PhasewireError, shown } from '../failures/errors.js';

/** Throws on an option that nothing would read, which is nearly always a misspelt one. */
export function checkOptions(owner: string, options: object, known: readonly string[]): void {
  checkObject(owner, options, known);
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) {
      throw new PhasewireError('INVALID_OPTION', `${owner} has no option "${name}". ${suggest(name, known)}`);
    }
  }
}

/** Throws on anything but an object with properties. The error says that it should have these `contents`. */
export function checkObject(owner: string, given: unknown, contents: readonly string[]): void {
  const kind = strayKindOf(given);
  if (kind !== undefined) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `${owner} takes an object with ${contents.join(', ')}, and not ${kind}`,
    );
  }
}

/** Throws on an option that should be a string, and is a number, a URL or anything else. */
export function checkString(name: string, given: unknown): void {
  if (typeof given === 'string') return;
  const found = given instanceof URL ? 'a URL object. Give its `href`' : shown(given);
  throw new PhasewireError('INVALID_OPTION', `${name} must be a string, not ${found}`);
}

/** A copy without the properties that are undefined, which would hide a default when spread over it. */
export function withoutUndefined<Options extends object>(options: Options): Partial<Options> {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  // Object.entries forgets which value goes with which key.
  return Object.fromEntries(entries) as Partial<Options>;
}

/** What stands in the place of an object of options. Most of these have no keys, and would pass for an empty one. */
function strayKindOf(options: unknown): string | undefined {
  if (options === null || options === undefined) return String(options);
  if (typeof options !== 'object') return `a ${typeof options}`;
  if (Array.isArray(options)) return 'an array';
  if (types.isMap(options)) return 'a Map';
  return types.isPromise(options) ? 'a promise' : undefined;
}

/** A sentence that lists the names near a misspelt one, or else the names that there are. */
export function suggest(name: string, candidates: readonly string[]): string {
  const known = [...new Set(candidates)];
  const allowed = Math.max(2, name.length / 4);
  const near = known
    .filter((candidate) => Math.abs(candidate.length - name.length) <= allowed)
    .map((candidate) => ({ candidate, edits: editDistance(name.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ edits }) => edits <= allowed)
    .sort((first, second) => first.edits - second.edits)
    .slice(0, 3)
    .map(({ candidate }) => `"${candidate}"`);
  if (near.length > 0) return `Did you mean ${near.join(' or ')}?`;
  if (known.length === 0) return 'There are none.';
  return `Choose from: ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', …' : '.'}`;
}

function editDistance(first: string, second: string): number {
  let previous = Array.from({ length: second.length + 1 }, (_, column) => column);
  for (let row = 0; row < first.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < second.length; column++) {
      const replace = (previous[column] ?? 0) + (first[row] === second[column] ? 0 : 1);
      current.push(Math.min(replace, (previous[column + 1] ?? 0) + 1, (current[column] ?? 0) + 1));
    }
    previous = current;
  }
  return previous[second.length] ?? 0;
}
