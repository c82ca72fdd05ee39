import { XmlElement } from '@phasewire/xml';
import { isElement } from '@phasewire/xml/internal';
import type { Contract, Port } from '../contract.js';
import { Definitions, type WsdlNode } from './definitions.js';

/** The policies that bear on a request, and a way to follow the references in them. */
export interface RequestPolicies {
  /** `Policy` and `PolicyReference` elements. */
  readonly attached: readonly XmlElement[];
  readonly named: (uri: string) => XmlElement[];
}

/** The policies of an operation and of its messages. Each is a `Policy` or a `PolicyReference` element. */
export interface OperationPolicies {
  /** Those of the service, the endpoint and the operation, which hold for each of its messages. */
  readonly shared: readonly XmlElement[];
  readonly input: readonly XmlElement[];
  readonly output: readonly XmlElement[];
  readonly fault: (name: string) => readonly XmlElement[];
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

/** Finds the policies that bear on each operation's request. */
export function requestPolicies(
  contract: Contract<unknown>,
  port: Port,
): (operation: string) => RequestPolicies {
  const policiesOf = operationPolicies(contract, port);
  return (name) => {
    const { shared, input, named } = policiesOf(name);
    return { attached: [...shared, ...input], named };
  };
}

/** Finds the policies of a service, an endpoint, an operation and its messages (WS-Policy 1.5 Attachment, 4.1). */
export function operationPolicies(
  contract: Contract<unknown>,
  port: Port,
): (operation: string) => OperationPolicies {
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
    const ofMessage = (kind: string, isWanted: (node: WsdlNode) => boolean = () => true): XmlElement[] => {
      const uses = operations.flatMap((operation) => operation.children(kind)).filter(isWanted);
      const messages = uses.filter((use) => use.get('message')).flatMap(referred('message', 'message'));
      return [...uses, ...messages].flatMap(attachedTo);
    };
    return {
      shared: [...services, ...ports, ...owners, ...operations].flatMap(attachedTo),
      input: ofMessage('input'),
      output: ofMessage('output'),
      fault: (faultName) => ofMessage('fault', called(faultName)),
      named,
    };
  };
}

function attachedTo({ element }: WsdlNode): XmlElement[] {
  const uris = element.attributes.find(({ local }) => local === 'PolicyURIs');
  const referenceTo = (URI: string): XmlElement =>
    new XmlElement({ namespace: uris?.namespace ?? '', local: 'PolicyReference' }, { URI });
  return [
    ...element.children().filter(({ local }) => local === 'Policy' || local === 'PolicyReference'),
    ...(uris?.value.split(/\s+/).filter(Boolean).map(referenceTo) ?? []),
  ];
}
