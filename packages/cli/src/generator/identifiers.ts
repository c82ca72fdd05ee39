/** Names that a generated module imports or relies on. Keywords need no place here, since they start in lower case. */
const RESERVED = [
  'Contract',
  'FaultClass',
  'StoredContract',
  'Record',
  'Uint8Array',
  'Object',
  'Array',
  'Promise',
  'Function',
  'Symbol',
  'Infinity',
  'NaN',
];

/** Hands out names for a module's types and constants, each once. */
export class Identifiers {
  readonly #uses = new Map<string, number>(RESERVED.map((name) => [name, 1]));

  /** A name in PascalCase that is made of some words. */
  claim(words: string): string {
    const joined = words
      .split(/[^\p{ID_Continue}]+/u)
      .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
      .join('');
    const wanted = /^[\p{ID_Start}_]/u.test(joined) && joined !== '__proto__' ? joined : `_${joined}`;
    let name = wanted;
    for (let uses = this.#uses.get(wanted) ?? 0; this.#uses.has(name);) {
      name = `${wanted}${++uses}`;
      this.#uses.set(wanted, uses);
    }
    this.#uses.set(name, 1);
    return name;
  }
}
