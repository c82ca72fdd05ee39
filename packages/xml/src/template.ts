import { PhasewireError } from '@phasewire/core';
import { XmlElement } from './element.js';
import { escapeAttribute } from './escape.js';
import { parseXml } from './reader.js';

/** What can stand in an `xml` template. */
export type TemplateValue = string | number | bigint | boolean | XmlElement | readonly TemplateValue[];

/**
 * Makes an element from a template. Strings are escaped, so they stay text; elements are copied in.
 *
 * @example
 * xml`<t:Ticket xmlns:t="urn:tickets">${ticket}</t:Ticket>`
 */
export function xml(template: TemplateStringsArray, ...values: readonly TemplateValue[]): XmlElement {
  let text = template[0] ?? '';
  for (const [index, value] of values.entries()) {
    if (text.lastIndexOf('<![CDATA[') > text.lastIndexOf(']]>')) {
      throw new PhasewireError(
        'INVALID_TREE',
        'A value cannot go into CDATA. Leave the CDATA out: values are escaped',
      );
    }
    text += markup(value) + (template[index + 1] ?? '');
  }
  return parseXml(text);
}

function markup(value: unknown): string {
  if (Array.isArray(value)) return value.map(markup).join('');
  if (value instanceof XmlElement) {
    const text = value.toString();
    // Without this, it would fall into a default namespace that the template declares.
    const opensWithDefault = /^<[^>]*\sxmlns=/.test(text);
    const hasUnqualified = [value, ...value.findAll()].some((element) => element.namespace === '');
    return hasUnqualified && !opensWithDefault ? text.replace(/^<[^\s/>]+/, '$& xmlns=""') : text;
  }
  if (!['string', 'number', 'bigint', 'boolean'].includes(typeof value)) {
    throw new PhasewireError(
      'INVALID_TREE',
      `An xml template takes text, numbers and elements, not ${String(value)}`,
    );
  }
  return escapeAttribute(String(value)).replaceAll("'", '&apos;');
}
