import type { XmlElement } from '@phasewire/xml';
import type { AddressingUse } from '../contract.js';
import { WSDL } from '../namespaces.js';
import type { Definitions, WsdlNode } from './definitions.js';

/** WS-Addressing 1.0 Metadata, and the drafts of its WSDL binding that stacks still write. */
const METADATA = /^http:\/\/www\.w3\.org\/200\d\/\d\d\/addressing\/(metadata|wsdl)$/;
const SUBMISSION = 'http://schemas.xmlsoap.org/ws/2004/08/addressing/policy';

/** Whether a binding or a port asks for WS-Addressing, directly or in a policy. */
export function readAddressing(node: WsdlNode, definitions: Definitions): AddressingUse | undefined {
  const holders = new Set(node.element.children().filter(({ namespace }) => namespace !== WSDL));
  const uris = node.element.attributes.find(({ local }) => local === 'PolicyURIs')?.value.split(/\s+/) ?? [];
  for (const uri of uris) for (const policy of definitions.policies(uri)) holders.add(policy);
  // A Set's iteration reaches what is added on the way.
  for (const holder of holders) {
    for (const element of [holder, ...holder.findAll()]) {
      if (element.local === 'PolicyReference') {
        for (const policy of definitions.policies(element.attribute('URI') ?? '')) holders.add(policy);
      }
      if (!isAssertion(element)) continue;
      if (METADATA.test(element.namespace)) return useOf(element, element.parent === node.element);
      if (element.namespace === SUBMISSION) {
        definitions.warnings.add(
          `${node.place}: WS-Addressing of August 2004 is not supported, so its headers are not sent`,
        );
      }
    }
  }
  return undefined;
}

function useOf(assertion: XmlElement, isExtension: boolean): AddressingUse {
  const says = (name: string): boolean =>
    assertion.attributes.some(({ local, value }) => local === name && /^\s*(true|1)\s*$/.test(value));
  const isRequired = isExtension ? says('required') : !says('Optional') && !hasWayRound(assertion);
  return isRequired ? 'required' : 'optional';
}

function isAssertion({ local }: XmlElement): boolean {
  return local === 'Addressing' || local === 'UsingAddressing';
}

/** Whether the policy has an alternative without the assertion, which is what `wsp:Optional` is short for. */
function hasWayRound({ parent }: XmlElement): boolean {
  if (!parent) return false;
  const mayAsk = (element: XmlElement): boolean =>
    isAssertion(element) || element.local === 'PolicyReference';
  const alternatives = parent.local === 'ExactlyOne' ? parent.children() : [];
  return alternatives.some((one) => ![one, ...one.findAll()].some(mayAsk)) || hasWayRound(parent);
}

/** The action that a port type's input, output or fault states. */
export function explicitAction({ element }: WsdlNode): string | undefined {
  const action = element.attributes
    .find(({ local, namespace }) => local === 'Action' && METADATA.test(namespace))
    ?.value.trim();
  return action === '' ? undefined : action;
}

/** The default action (WS-Addressing 1.0 Metadata, 4.4.4). */
export function defaultAction(portType: WsdlNode, ...names: readonly string[]): string {
  const namespace = portType.targetNamespace;
  const delimiter = /^urn:/i.test(namespace) ? ':' : '/';
  return [namespace.replace(/\/$/, ''), portType.name, ...names].join(delimiter);
}
