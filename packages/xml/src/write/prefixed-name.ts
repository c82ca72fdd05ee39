/** A name as a document spells it. `prefix` is empty for none. */
export interface PrefixedName {
  readonly prefix: string;
  readonly local: string;
}

/** Writes `prefix:local`, or `local` where there is no prefix. */
export function qualified({ prefix, local }: PrefixedName): string {
  return prefix === '' ? local : `${prefix}:${local}`;
}
