import { quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import type { SecurityTarget } from '../settings/targets.js';
import { NS } from '../vocabulary.js';
import { type Assertion, isSecurityPolicy } from './normal-form.js';
import { nameOf } from './read-token.js';

/** The targets of SignedParts, EncryptedParts, RequiredParts and their like with XPath (WS-SecurityPolicy 1.2, 4). */
export function readParts(assertion: Assertion, unsupported: string[]): SecurityTarget[] {
  const { local } = assertion.element;
  const parts = assertion.nested.filter(({ element }) => isSecurityPolicy(element));
  if (parts.length === 0) {
    return local === 'SignedParts' ? ['bodyOnly', 'headers'] : local === 'EncryptedParts' ? ['bodyOnly'] : [];
  }
  return parts.flatMap((part) => {
    const { element } = part;
    const target = element.local === 'XPath' ? targetAt(element, local) : targetOf(element);
    if (target) return [target];
    unsupported.push(
      element.local === 'XPath'
        ? `${nameOf(assertion)} with the XPath ${quote(element.text.trim(), 200)}, which is not a whole header or the Body`
        : nameOf(part),
    );
    return [];
  });
}

function targetOf(part: XmlElement): SecurityTarget | undefined {
  if (part.local === 'Body') return 'bodyOnly';
  if (part.local === 'Attachments') return 'attachments';
  if (part.local !== 'Header') return undefined;
  return header(part.attribute('Namespace')?.trim() ?? '', part.attribute('Name')?.trim() || '*');
}

function header(namespace: string, local: string): SecurityTarget {
  return namespace === NS.wsa && local === '*' ? 'addressing' : `{${namespace}}${local}`;
}

/** We evaluate no XPath, but know the plain paths to what we can protect. */
function targetAt(xpath: XmlElement, assertion: string): SecurityTarget | undefined {
  const path = xpath.text.replace(/\s+/g, '');
  const [, body, name] =
    /^(?:\/[\w.-]+:Envelope\/|\/\/)?[\w.-]+:(?:(Body)|Header\/([^/[]+))$/.exec(path) ?? [];
  // The Body is encrypted by its content, and a header whole.
  if (body) return assertion === 'EncryptedElements' ? undefined : 'bodyOnly';
  const resolved = name?.includes(':') ? xpath.scope.resolve(name) : undefined;
  return resolved && assertion !== 'ContentEncryptedElements'
    ? header(resolved.namespace, resolved.local)
    : undefined;
}
