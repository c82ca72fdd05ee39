import { quote } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import type { SecurityTarget } from '../settings/targets.js';
import { is, NS, type Term } from '../vocabulary.js';
import { type Assertion, isSecurityPolicy } from './normal-form.js';
import { stepsOf } from './read-path.js';
import { nameOf } from './read-token.js';

/** The children of the Security header that a path may name. */
const TOKENS: readonly (readonly [Term, SecurityTarget])[] = [
  ['wsu:Timestamp', 'timestamp'],
  ['wsse:UsernameToken', 'usernameToken'],
  ['ds:Signature', 'signature'],
  ['wsse11:SignatureConfirmation', 'signature'],
];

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
        ? `${nameOf(assertion)} with the XPath ${quote(element.text.trim(), 200)}, which is not the Body, a whole header or a token`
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

function targetAt(xpath: XmlElement, assertion: string): SecurityTarget | undefined {
  const [first, second, third, ...deeper] = stepsOf(xpath) ?? [];
  // The Body is encrypted by its content, and a header whole.
  if (first?.local === 'Body' && !second) return assertion === 'EncryptedElements' ? undefined : 'bodyOnly';
  if (assertion === 'ContentEncryptedElements' || deeper.length > 0) return undefined;
  if (first?.local !== 'Header' || !second) return undefined;
  if (!is(second, 'wsse:Security')) return third ? undefined : header(second.namespace, second.local);
  const target = TOKENS.find(([term]) => is(third, term))?.[1];
  return assertion !== 'EncryptedElements' && target === 'signature' ? undefined : target;
}
