import { PhasewireError } from '@phasewire/core';
import { XmlElement } from './element.js';
import { escapeAttribute } from '../write/escape.js';
import { parseXml } from '../read/reader.js';

/** What can stand in an `xml` template. */
export type TemplateValue = string | number | bigint | boolean | XmlElement | readonly TemplateValue[];

/** Matches a start tag, as `toString` writes it, that declares a default namespace. */
const OPENS_WITH_DEFAULT = /^<[^\s>]+(?: [^\s=]+="[^"]*")*? xmlns=/;

/**
 * Makes an element from a template. Strings are escaped, so they stay text; elements are copied in.
 *
 * @example
 * xml`<t:Ticket xmlns:t="urn:tickets">${ticket}</t:Ticket>`
 */
export function xml(template: TemplateStringsArray, ...values: readonly TemplateValue[]): XmlElement {
  const hasDefault = template.some((part) => /\sxmlns\s*=/.test(part));
  let text = template[0] ?? '';
  for (const [index, value] of values.entries()) {
    if (text.lastIndexOf('<![CDATA[') > text.lastIndexOf(']]>')) {
      throw new PhasewireError(
        'INVALID_TREE',
        'A value cannot go into CDATA. Leave the CDATA out: values are escaped',
      );
    }
    text += markup(value, hasDefault) + (template[index + 1] ?? '');
  }
  return parseXml(text);
}

function markup(value: unknown, hasDefault: boolean): string {
  if (Array.isArray(value)) return value.map((item) => markup(item, hasDefault)).join('');
  if (value instanceof XmlElement) {
    const text = value.toString();
    // Without this, its names and its QName values would fall into the template's default namespace.
    return hasDefault && !OPENS_WITH_DEFAULT.test(text) ? text.replace(/^<[^\s/>]+/, '$& xmlns=""') : text;
  }
  if (!['string', 'number', 'bigint', 'boolean'].includes(typeof value)) {
    throw new PhasewireError(
      'INVALID_TREE',
      `An xml template takes text, numbers and elements, not ${String(value)}`,
    );
  }
  return escapeAttribute(String(value)).replaceAll("'", '&apos;');
}
