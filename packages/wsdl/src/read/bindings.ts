import type { SchemaSet } from '@phasewire/schema';
import type { Binding, OperationDefinition } from '../contract.js';
import { SOAP_BINDINGS } from '../namespaces.js';
import type { Definitions, WsdlNode } from './definitions.js';
import { readFault, type Reading, readMessage } from './messages.js';

/** Reads a binding, unless it is not one for SOAP. */
export function readBinding(
  node: WsdlNode,
  definitions: Definitions,
  schemas: SchemaSet,
): Binding | undefined {
  const soapVersion = (['1.1', '1.2'] as const).find((version) =>
    node.child('binding', SOAP_BINDINGS[version]),
  );
  if (!soapVersion) return undefined;
  const reading = { definitions, schemas, soap: SOAP_BINDINGS[soapVersion] };
  const style = node.child('binding', reading.soap)?.get('style') ?? 'document';
  const portType = definitions.find('portType', node, 'type');
  const declared = new Map(
    portType
      .children('operation')
      .toReversed()
      .map((operation) => [operation.name, operation]),
  );
  const operations = new Map<string, OperationDefinition>();
  for (const bound of node.children('operation')) {
    const abstract = declared.get(bound.name);
    const skip = (reason: string): unknown =>
      definitions.warnings.add(`${bound.place}: the operation ${bound.name} is skipped: ${reason}`);
    const first = abstract?.element.children().find(({ local }) => local === 'input' || local === 'output');
    if (!abstract) skip(`the port type ${portType.name} does not have it`);
    else if (operations.has(bound.name)) skip('an earlier one has the same name');
    else if (first?.local !== 'input') skip('it does not start with an input, so no client can call it');
    else operations.set(bound.name, readOperation(abstract, bound, style, reading));
  }
  return {
    name: node.name,
    portType: portType.name,
    soapVersion,
    operations,
    documentation: portType.documentation ?? node.documentation,
  };
}

/** Reads an operation as its port type declares it, and as its binding binds it. */
function readOperation(
  abstract: WsdlNode,
  bound: WsdlNode,
  bindingStyle: string,
  reading: Reading,
): OperationDefinition {
  const extension = bound.child('operation', reading.soap);
  const style = extension?.get('style') ?? bindingStyle;
  const [input, output] = ['input', 'output'].map((direction) => {
    const message = abstract.child(direction);
    return message && readMessage(message, bound.child(direction), style, reading);
  });
  if (!input) throw abstract.error(`the operation ${abstract.name} has no input`);
  return {
    name: abstract.name,
    action: extension?.get('soapAction') ?? '',
    input,
    output,
    faults: abstract.children('fault').flatMap((fault) => readFault(fault, reading)),
    documentation: abstract.documentation ?? bound.documentation,
  };
}
