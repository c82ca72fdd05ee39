import { isLocalName } from '@phasewire/xml/internal';
import type { Budget } from './budget.js';
import { type Codec, codecOf, type Refusal, unexpected } from './conversion.js';
import { normalizeOnce, trimSpace, weighCopy } from './white-space.js';

/** A type whose values are any text, as it is. */
export function verbatim(name: string): Codec {
  const convert = (text: unknown): string | Refusal =>
    typeof text === 'string' ? text : unexpected(`xs:${name}`, text);
  return codecOf({ valueType: 'string', read: convert, write: convert });
}

/** A type whose values are any text, with its white space replaced or collapsed. */
export function normalized(name: string, normalize: (text: string) => string): Codec {
  const convert = (text: unknown, _names: unknown, budget: Budget): string | Refusal =>
    typeof text === 'string' ? normalizeOnce(normalize, text, budget) : unexpected(`xs:${name}`, text);
  return codecOf({ valueType: 'string', read: convert, write: convert, weigh: weighCopy });
}

/** What reads and writes a type whose values stay as they are written, and have no white space inside. */
export function wordConverter(
  name: string,
  isValid: (word: string) => boolean,
): (text: unknown) => string | Refusal {
  const type = `xs:${name}`;
  return (text) => {
    const value = typeof text === 'string' ? trimSpace(text) : undefined;
    return value !== undefined && isValid(value) ? value : unexpected(type, text);
  };
}

/** A type whose values are words without an order. */
export function word(name: string, isValid: (word: string) => boolean): Codec {
  const convert = wordConverter(name, isValid);
  return codecOf({ valueType: 'string', read: convert, write: convert });
}

const UNKNOWN = 0;
const IN_NAMES = 1;
const NOT_IN_NAMES = 2;

/** Whether each UTF-16 unit that has been seen may stand in a name. On a long text a table beats an expression. */
const nameUnits = new Uint8Array(0x10000);
nameUnits[':'.charCodeAt(0)] = IN_NAMES;

/** Whether a text is an `xs:NMTOKEN`. */
export function isNameToken(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (nameUnits[unit] === IN_NAMES) continue;
    const code = text.codePointAt(index) ?? 0;
    // XML 1.0 (fifth edition), production 4, takes all of the planes 1 to 14.
    if (code > 0xffff && code <= 0xeffff) index++;
    else if (!isNameUnit(unit)) return false;
  }
  return text !== '';
}

function isNameUnit(unit: number): boolean {
  if (nameUnits[unit] === UNKNOWN) {
    nameUnits[unit] = isLocalName(`_${String.fromCharCode(unit)}`) ? IN_NAMES : NOT_IN_NAMES;
  }
  return nameUnits[unit] === IN_NAMES;
}

/** Whether a text is an `xs:Name`. */
export function isName(text: string): boolean {
  const first = text.slice(0, (text.codePointAt(0) ?? 0) > 0xffff ? 2 : 1);
  return (first === ':' || isLocalName(first)) && isNameToken(text);
}

/** Whether a text is an `xs:NCName`. */
export function isNameWithoutColon(text: string): boolean {
  return isName(text) && !text.includes(':');
}

const PRIMARY_TAG = /^[a-z]{1,8}(?:-|$)/i;
const HYPHEN = 0x2d;

const TAG_UNITS = new Uint8Array(0x80);
for (const unit of TAG_UNITS.keys()) TAG_UNITS[unit] = Number(/[a-z0-9]/i.test(String.fromCharCode(unit)));

/** Whether a text is an `xs:language`. One expression for all of its tags would overflow its stack on a long text. */
export function isLanguage(text: string): boolean {
  if (!PRIMARY_TAG.test(text)) return false;
  let tagLength = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit === HYPHEN && tagLength > 0) tagLength = 0;
    else if (TAG_UNITS[unit] !== 1 || ++tagLength > 8) return false;
  }
  return tagLength > 0;
}
