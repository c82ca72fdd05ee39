import { PhasewireError, quote } from '@phasewire/core';
import { describePolicy, type PolicyDescription } from '@phasewire/ws-security';
import {
  type Contract,
  jsonFormsOf,
  type OperationDefinition,
  type Port,
  type PortSelection,
} from '@phasewire/wsdl';
import type { OperationView, PolicyView } from '../views.js';
import { onlyAt, type StandIn } from './stand-in.js';

/** The ports that fit a selection. A binding that no service offers counts as a port without a name. */
export function portsOf({ name, ports, bindings }: Contract<unknown>, selection: PortSelection): Port[] {
  const unoffered = bindings
    .filter((binding) => !ports.some((port) => port.binding === binding))
    .map((binding) => ({ name: '', service: '', address: '', binding, addressing: binding.addressing }));
  const fitting = [...ports, ...unoffered].filter((port) => {
    const own = {
      service: port.service,
      port: port.name,
      binding: port.binding.name,
      soapVersion: port.binding.soapVersion,
    };
    return (['service', 'port', 'binding', 'soapVersion'] as const).every(
      (key) => (selection[key] ?? own[key]) === own[key],
    );
  });
  if (fitting.length > 0) return fitting;
  const known = [...ports.map((port) => port.name), ...unoffered.map(({ binding }) => binding.name)].map(
    (one) => quote(one),
  );
  throw new PhasewireError(
    'UNKNOWN_PORT',
    known.length > 0 ? `No port of ${name} fits. It has ${known.join(', ')}` : `${name} has no SOAP binding`,
  );
}

/** The least that picks a port. */
export function selectionOf(port: Port, { ports, bindings }: Contract<unknown>): PortSelection {
  if (ports.length <= 1 && bindings.length === 1) return {};
  if (port.name === '') return { binding: port.binding.name };
  const isAmbiguous = ports.some((other) => other !== port && other.name === port.name);
  return { ...(isAmbiguous && { service: port.service }), port: port.name };
}

const policies = new WeakMap<Port, PolicyDescription[]>();

/** What the page shows of an operation. */
export async function viewOf(
  contract: Contract<unknown>,
  port: Port,
  operation: OperationDefinition,
  standIn: StandIn,
): Promise<OperationView> {
  const { input, output, faults } = jsonFormsOf(contract, operation);
  const forms = [
    ['Input', input] as const,
    ...(operation.output ? [['Output', output] as const] : []),
    ...[...faults].map(([name, form]) => [`Fault ${name}`, form] as const),
  ];
  // Some messages can have no value, such as one that needs an abstract type without subtypes. The check then says why.
  const sample = await input.sample().catch(() => ({}));
  return {
    documentation: operation.documentation ?? '',
    action: operation.action,
    isOneWay: !operation.output,
    shapes: forms.map(([title, form]) => ({ title, schema: form.jsonSchema() })),
    policy: policyOf(contract, port, operation.name),
    sample: JSON.stringify(standIn.withoutSupplied(sample), undefined, 2),
  };
}

function policyOf(contract: Contract<unknown>, port: Port, operation: string): readonly PolicyView[] {
  try {
    const all = policies.get(port) ?? describePolicy(onlyAt(contract, port));
    policies.set(port, all);
    return all.find(({ operations }) => operations.includes(operation))?.alternatives ?? [];
  } catch (error) {
    if (!(error instanceof PhasewireError)) throw error;
    return [{ requires: [], supply: [], unsupported: [error.message] }];
  }
}
