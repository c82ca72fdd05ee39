import type { PolicyDescription } from '@phasewire/ws-security';
import type { Binding, Contract, OperationDefinition, PortSelection } from '@phasewire/wsdl';
import { checkOperationNames } from '@phasewire/wsdl/internal';
import type { Command } from 'commander';
import { detailOf, signatureOf } from '../generator/signature.js';
import { TypeWriter } from '../generator/type-writer.js';
import { load, type LoadFlags, wsdlCommand } from '../flags/loading.js';
import { print } from '../output/terminal.js';

/** Adds `phasewire describe`. */
export function addDescribe(program: Command): void {
  wsdlCommand(program, 'describe', (command) =>
    command
      .summary('list the services, ports and operations of a WSDL')
      .description(
        'Lists the services, ports and operations of a WSDL, its security policy, and the shapes of their values.',
      )
      .argument('[operation]', 'describe this operation only')
      .action(async (wsdl: string, only: string | undefined, flags: LoadFlags) =>
        print(await describe(await load(wsdl, flags), only)),
      ),
  );
}

async function describe(contract: Contract, only: string | undefined): Promise<string> {
  if (only !== undefined) checkOperationNames(contract.bindings, [only]);
  const types = new TypeWriter();
  const services = [...new Set(contract.ports.map(({ service }) => service))].map((service) => {
    const ports = contract.ports.filter((port) => port.service === service);
    return [
      `Service ${service}`,
      ...ports.map(({ name, binding, address }) => `  Port ${name} (binding ${binding.name}) at ${address}`),
    ].join('\n');
  });
  const bindings = contract.bindings.map((binding) => {
    const operations = [...binding.operations.values()].filter(({ name }) => (only ?? name) === name);
    return [headingOf(binding), ...operations.map((operation) => describeOperation(operation, types))].join(
      '\n',
    );
  });
  const shapes = types
    .declarations()
    .map((code) => code.replace(/^export (interface|type) /m, '').replace(/\bxsd\.(?=[A-Z])/g, ''));
  return [
    ...(services.length > 0 ? services : ['No service: a client needs an address.']),
    ...(await policiesOf(contract, only)),
    ...bindings,
    ...shapes,
  ].join('\n\n');
}

/** The policy of each port, and of each binding that has no port. */
async function policiesOf(contract: Contract, only: string | undefined): Promise<string[]> {
  const { describePolicy } = await import('@phasewire/ws-security');
  const { ports, bindings } = contract;
  const unoffered = bindings.filter((binding) => !ports.some((port) => port.binding === binding));
  const selections: PortSelection[] = [
    ...ports.map(({ service, name }) => ({ service, port: name })),
    ...unoffered.map(({ name }) => ({ binding: name })),
  ];
  const descriptions = selections.flatMap((selection) =>
    describePolicy(contract, selection)
      .filter(({ operations }) => only === undefined || operations.includes(only))
      .map(({ operations, alternatives }) => ({
        selection,
        operations: only ? [only] : operations,
        alternatives,
      })),
  );
  const sections = descriptions.map(({ selection: { port, binding = '' }, operations, alternatives }) =>
    [
      `Security policy of ${port === undefined ? `binding ${binding}` : `port ${port}`}, for ${operations.join(', ')}`,
      ...alternatives.flatMap((alternative, index) =>
        alternatives.length === 1
          ? linesOf(alternative)
          : [`Alternative ${index + 1}`, ...linesOf(alternative).map((line) => `  ${line}`)],
      ),
    ].join('\n  '),
  );
  const canFollow = descriptions.some(({ alternatives }) =>
    alternatives.some((one) => one.unsupported.length === 0),
  );
  const advice = 'To follow a policy, add --policy to a call, or wsSecurity({ policy: true }) to a program.';
  return canFollow ? [...sections, advice] : sections;
}

function linesOf({ requires, supply, unsupported }: PolicyDescription['alternatives'][number]): string[] {
  const [heading, phrases] =
    unsupported.length > 0 ? ['Not supported:', unsupported] : ['You supply:', supply];
  return [...requires, ...(phrases.length > 0 ? [heading, ...phrases.map((phrase) => `  ${phrase}`)] : [])];
}

function headingOf({ name, portType, soapVersion, addressing }: Binding): string {
  return `Binding ${name}: ${portType} in SOAP ${soapVersion}${addressing ? `, WS-Addressing ${addressing}` : ''}`;
}

function describeOperation(operation: OperationDefinition, types: TypeWriter): string {
  const { input, output } = signatureOf(operation, types, '  ');
  const style = `${operation.input.isRpc ? 'rpc' : 'document'}/${operation.input.isEncoded ? 'encoded' : 'literal'}`;
  const notes = [
    operation.documentation?.replace(/\s+/g, ' '),
    `${style}, action "${operation.action}"`,
    ...operation.faults.map((fault) => `throws ${fault.name}: ${detailOf(fault, types)}`),
  ];
  return [
    `  ${operation.name}(${input})${operation.output ? `: ${output}` : ', one-way'}`,
    ...notes.filter(Boolean),
  ].join('\n      ');
}
