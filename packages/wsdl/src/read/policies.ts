import type { XmlElement } from '@phasewire/xml';
import { isElement } from '@phasewire/xml/internal';
import type { Contract, Port } from '../contract.js';
import { Definitions, type WsdlNode } from './definitions.js';

/** The policies that bear on a request, and a way to follow the references in them. */
export interface RequestPolicies {
  /** `Policy` and `PolicyReference` elements. */
  readonly attached: readonly XmlElement[];
  readonly named: (uri: string) => XmlElement[];
}

/** Whether a contract's documents have any policy at all. */
export function hasPolicies({ documents }: Contract<unknown>): boolean {
  return documents.some(({ root }) => root.local === 'definitions' && holdsPolicy(root));
}

function holdsPolicy({ nodes }: XmlElement): boolean {
  return nodes.some(
    (node) => isElement(node) && (node.local === 'Policy' || (node.local !== 'types' && holdsPolicy(node))),
  );
}

/** Finds the policies of a service, an endpoint, an operation and its input (WS-Policy 1.5 Attachment, 4.1). */
export function requestPolicies(
  contract: Contract<unknown>,
  port: Port,
): (operation: string) => RequestPolicies {
  const definitions = new Definitions(contract.documents, new Set());
  const named = (uri: string): XmlElement[] => definitions.policies(uri);
  const referred = (kind: 'binding' | 'portType' | 'message', attribute: string) => (from: WsdlNode) =>
    definitions.orWarn('it has no policy', () => definitions.find(kind, from, attribute));
  const called = (name: string) => (node: WsdlNode) => node.get('name') === name;

  const services = definitions.all('service').filter(called(port.service));
  const ports = services.flatMap((service) => service.children('port')).filter(called(port.name));
  const bindings =
    ports.length > 0
      ? ports.flatMap(referred('binding', 'binding'))
      : definitions.all('binding').filter(called(port.binding.name));
  const owners = [...bindings, ...bindings.flatMap(referred('portType', 'type'))];
  return (name) => {
    const operations = owners.flatMap((owner) => owner.children('operation').find(called(name)) ?? []);
    const inputs = operations.flatMap((operation) => operation.children('input'));
    const messages = inputs.flatMap(referred('message', 'message'));
    const subjects = [...services, ...ports, ...owners, ...operations, ...inputs, ...messages];
    const attached = subjects.flatMap(({ element }) => [
      ...element.children().filter(({ local }) => local === 'Policy' || local === 'PolicyReference'),
      ...(element.attributes.find(({ local }) => local === 'PolicyURIs')?.value.split(/\s+/) ?? []).flatMap(
        named,
      ),
    ]);
    return { attached, named };
  };
}
