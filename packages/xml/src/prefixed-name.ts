import { intern } from './names.js';

/** A name as a document spells it. `prefix` is empty for none. */
export interface PrefixedName {
  readonly prefix: string;
  readonly local: string;
}

/** Nothing, or a character that a name may have only further in (XML 1.0, production 4a). */
const CANNOT_START_NAME = /^[\u0300-\u036f0-9.\xb7\u203f\u2040-]?$/;
const MOST_REMEMBERED = 4096;
const LONGEST_REMEMBERED = 100;

/** Messages use the same few names again and again. */
const remembered = new Map<string, PrefixedName>();

/** Splits an XML name at its colon. It is undefined for one that Namespaces in XML does not allow. */
export function splitName(name: string): PrefixedName | undefined {
  const known = remembered.get(name);
  if (known) return known;
  const colon = name.indexOf(':');
  if (colon === 0 || name.includes(':', colon + 1)) return undefined;
  if (colon > 0 && CANNOT_START_NAME.test(name.charAt(colon + 1))) return undefined;
  const parts = {
    prefix: colon < 0 ? '' : intern(name.slice(0, colon)),
    local: intern(name.slice(colon + 1)),
  };
  if (remembered.size === MOST_REMEMBERED) remembered.clear();
  if (name.length <= LONGEST_REMEMBERED) remembered.set(intern(name), parts);
  return parts;
}

/** Writes `prefix:local`, or `local` where there is no prefix. */
export function qualified({ prefix, local }: PrefixedName): string {
  return prefix === '' ? local : `${prefix}:${local}`;
}
