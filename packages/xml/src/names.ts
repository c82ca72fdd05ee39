import { PhasewireError } from '@phasewire/core';
import { quote } from '@phasewire/core/internal';

/** The name of an element, an attribute or a type. `namespace` is empty for none. */
export interface QName {
  readonly namespace: string;
  readonly local: string;
}

/** The namespace of `xml:lang` and its kin. */
export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

/** The namespace of declarations, which nothing else may have (Namespaces in XML, 3). */
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

// XML 1.0 (fifth edition), productions 4 and 4a, without the colon.
const NAME_START =
  'A-Z_a-z\\xc0-\\xd6\\xd8-\\xf6\\xf8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c-\\u200d\\u2070-\\u218f' +
  '\\u2c00-\\u2fef\\u3001-\\ud7ff\\uf900-\\ufdcf\\ufdf0-\\ufffd\\u{10000}-\\u{effff}';
const STARTS_NAME = new RegExp(`^[${NAME_START}]`, 'u');
// Searching for a wrong character needs no backtracking, which overflows the stack on a very long text.
const NOT_IN_NAME = new RegExp(`[^\\u0300-\\u036f${NAME_START}0-9.\\xb7\\u203f\\u2040-]`, 'u');

/** Nearly all names are like this, and Unicode's classes take long to compile and to match. */
const ASCII_NAME = /^[A-Za-z_][\w.-]{0,200}$/;

/** Whether text is an XML name without a colon. */
export function isLocalName(text: string): boolean {
  return ASCII_NAME.test(text) || (STARTS_NAME.test(text) && !NOT_IN_NAME.test(text));
}

/** Reads `{namespace}local`, or a bare `local` that takes the given namespace. */
export function parseName(name: string, namespace = ''): QName {
  const end = name.startsWith('{') ? name.lastIndexOf('}') : -1;
  const local = name.slice(end + 1);
  if (!isLocalName(local)) {
    throw new PhasewireError(
      'INVALID_NAME',
      `${quote(name)} is not an XML name. Write "name" or "{namespace}name"`,
    );
  }
  return { namespace: end < 0 ? namespace : name.slice(1, end), local };
}

/** Writes `{namespace}local`, or `local` where there is no namespace. */
export function formatName({ namespace, local }: QName): string {
  return namespace === '' ? local : `{${namespace}}${local}`;
}

/** Whether two names are the same. */
export function sameName(first: QName, second: QName): boolean {
  return first.local === second.local && first.namespace === second.namespace;
}

/** A test for `{namespace}local`, or for a bare `local` in any namespace. */
export function nameTest(name: string): (candidate: QName) => boolean {
  const wanted = parseName(name);
  return name.startsWith('{') ? (candidate) => sameName(candidate, wanted) : ({ local }) => local === name;
}
