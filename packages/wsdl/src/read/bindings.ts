import { formatName } from '@phasewire/xml';
import type { Binding, FaultDefinition, MessageDefinition, OperationDefinition } from '../contract.js';
import { SOAP_BINDINGS } from '../namespaces.js';
import { defaultAction, explicitAction, readAddressing } from './addressing.js';
import type { WsdlNode } from './definitions.js';
import { elementOf, type Reading, readMessage, soapChildren } from './messages.js';

/** An operation as its port type declares it, and as its binding binds it. */
interface BoundOperation {
  readonly portType: WsdlNode;
  readonly abstract: WsdlNode;
  readonly bound: WsdlNode;
  readonly style: string;
}

/** Reads a binding, unless it is not one for SOAP. */
export function readBinding(node: WsdlNode, reading: Reading): Binding | undefined {
  const soapVersion = (['1.1', '1.2'] as const).find((version) =>
    node.child('binding', SOAP_BINDINGS[version]),
  );
  if (!soapVersion) return undefined;
  const { definitions } = reading;
  const style = soapChildren(node, 'binding')[0]?.get('style') ?? 'document';
  const portType = definitions.find('portType', node, 'type');
  const declared = new Map<string, WsdlNode[]>();
  for (const operation of portType.children('operation')) {
    declared.set(operation.name, [...(declared.get(operation.name) ?? []), operation]);
  }
  const operations = new Map<string, OperationDefinition>();
  const bySignature = new Map<string, string>();
  for (const bound of node.children('operation')) {
    const warn = (problem: string): unknown =>
      definitions.warnings.add(`${bound.place}: the operation ${bound.name} ${problem}`);
    const abstract = overloadFor(bound, declared.get(bound.name) ?? []);
    const first = abstract?.element.children().find(({ local }) => local === 'input' || local === 'output');
    if (!abstract) warn(`is skipped: the port type ${portType.name} does not have it`);
    else if (operations.has(bound.name)) warn('is skipped: an earlier one has the same name');
    else if (first?.local !== 'input') {
      warn('is skipped: it does not start with an input, so no client can call it');
    } else {
      const read = (): OperationDefinition => readOperation({ portType, abstract, bound, style }, reading);
      const [operation] = reading.skipBroken
        ? definitions.orWarn(`the operation ${bound.name} is skipped`, read)
        : [read()];
      if (!operation) continue;
      const { input, action, name } = operation;
      const signature = `${input.payloadName ? formatName(input.payloadName) : ''} ${action}`;
      const twin = bySignature.get(signature);
      if (twin === undefined) bySignature.set(signature, name);
      else warn(`has the same Body and action as ${twin}, which a server will run in its place`);
      operations.set(name, operation);
    }
  }
  return {
    name: node.name,
    portType: portType.name,
    soapVersion,
    operations,
    addressing: readAddressing(node, definitions),
    documentation: portType.documentation ?? node.documentation,
  };
}

/** Operations of one name are told apart by the names of their input and output (WSDL 1.1, 2.5). */
function overloadFor(bound: WsdlNode, overloads: readonly WsdlNode[]): WsdlNode | undefined {
  if (overloads.length < 2) return overloads[0];
  const isMeant = (abstract: WsdlNode): boolean =>
    ['input', 'output'].every((direction) => {
      const name = bound.child(direction)?.get('name');
      return name === undefined || name === abstract.child(direction)?.get('name');
    });
  return overloads.find(isMeant) ?? overloads[0];
}

function readOperation(
  { portType, abstract, bound, style }: BoundOperation,
  reading: Reading,
): OperationDefinition {
  const { name } = abstract;
  const [extension] = soapChildren(bound, 'operation');
  const action = extension?.get('soapAction') ?? '';
  const isRpc = (extension?.get('style') ?? style) === 'rpc';
  const [input, output] = [abstract.child('input'), abstract.child('output')];
  if (!input) throw abstract.error(`the operation ${name} has no input`);
  const read = (message: WsdlNode, suffix: string, wrapperName: string, soapAction = ''): MessageDefinition =>
    readMessage(
      {
        abstract: message,
        bound: bound.child(message.element.local),
        wrapper: isRpc ? { namespace: portType.targetNamespace, local: wrapperName } : undefined,
        action:
          explicitAction(message) ??
          (soapAction || defaultAction(portType, message.get('name') ?? name + suffix)),
      },
      reading,
    );
  const readFault = (fault: WsdlNode): FaultDefinition[] => {
    // A fault whose message has no part says nothing that could be typed.
    const part = reading.definitions.find('message', fault, 'message').child('part');
    const faultAction = explicitAction(fault) ?? defaultAction(portType, name, 'Fault', fault.name);
    return part ? [{ name: fault.name, element: elementOf(part, reading), action: faultAction }] : [];
  };
  return {
    name,
    action,
    input: read(input, output ? 'Request' : '', name, action),
    output: output && read(output, 'Response', `${name}Response`),
    faults: abstract
      .children('fault')
      .flatMap((fault) =>
        reading.definitions.orWarn(`a fault of ${name} is not typed`, () => readFault(fault)).flat(),
      ),
    documentation: abstract.documentation ?? bound.documentation,
  };
}
