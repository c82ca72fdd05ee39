import { resultOf } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { algorithmOf } from '../algorithms.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { NS, optional, URI } from '../vocabulary.js';
import { type Form, inclusiveForm } from './canonical-forms.js';

const CANONICALIZATIONS = {
  exclusive: NS.ec,
  exclusiveWithComments: `${NS.ec}WithComments`,
  inclusive: URI.inclusiveC14n,
  inclusiveWithComments: `${URI.inclusiveC14n}#WithComments`,
};

/** The steps that finding a prefix counts as. */
export const LOOK_UP = 20;

/** The form of an element that a method names. Without one, it is the inclusive form (XML Signature, 4.4.3.2). */
export async function readForm(
  element: XmlElement,
  method: XmlElement | undefined,
  secured: SecuredMessage,
): Promise<Form> {
  const name = method ? algorithmOf(method, CANONICALIZATIONS) : 'inclusive';
  const withComments = name.endsWith('WithComments');
  if (name.startsWith('inclusive')) {
    const form = await resultOf(inclusiveForm(element), secured.exchange);
    secured.spend(LOOK_UP * (form.inclusivePrefixes?.length ?? 0));
    return { ...form, withComments };
  }
  const list = optional(method, 'ec:InclusiveNamespaces')?.attribute('PrefixList') ?? '';
  secured.spend(LOOK_UP * list.length);
  const prefixes = new Set(list.split(/\s+/).filter(Boolean));
  return {
    element,
    withComments,
    inclusivePrefixes: [...prefixes].map((prefix) => (prefix === '#default' ? '' : prefix)),
  };
}
