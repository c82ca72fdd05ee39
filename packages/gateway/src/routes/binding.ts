import { PhasewireError, quote } from '@phasewire/core';
import type { RawSoapClient } from '@phasewire/soap';
import type { Binding, Contract } from '@phasewire/wsdl';

/** The binding of a contract that a client calls: the one with its operations, and then with its address. */
export function bindingOf(
  contract: Contract<unknown>,
  client: RawSoapClient,
  name: string | undefined,
): Binding {
  const named = contract.bindings.filter((binding) => binding.name === (name ?? binding.name));
  if (name !== undefined && named.length === 0) {
    throw new PhasewireError(
      'UNKNOWN_PORT',
      `The contract has no binding ${quote(name)}. ${choices(contract.bindings)}`,
    );
  }
  const fitting = named.filter(({ operations }) =>
    [...operations.keys()].every((own) => offers(client, own)),
  );
  const most = Math.max(...fitting.map(({ operations }) => operations.size));
  const whole = fitting.filter(({ operations }) => operations.size === most);
  const atAddress = whole.filter((binding) =>
    contract.ports.some((port) => port.binding === binding && port.address === client.address),
  );
  const candidates = atAddress.length > 0 ? atAddress : whole;
  const [first] = candidates;
  if (!first) {
    throw new PhasewireError(
      'UNKNOWN_PORT',
      'The client was not made from this contract, or from this binding',
    );
  }
  if (candidates.every((other) => other.portType === first.portType && partsOf(other) === partsOf(first))) {
    return first;
  }
  throw new PhasewireError(
    'AMBIGUOUS_PORT',
    `The client could be of several bindings, so name its own in \`binding\`. ${choices(candidates)}`,
  );
}

function offers(client: RawSoapClient, operation: string): boolean {
  try {
    client.describe(operation);
    return true;
  } catch (error) {
    if (error instanceof PhasewireError && error.code === 'UNKNOWN_OPERATION') return false;
    throw error;
  }
}

/** Bindings of one port type have the same values, unless they put the parts in different places. */
function partsOf({ operations }: Binding): string {
  const messages = [...operations.values()].flatMap(({ name, input, output = input }) =>
    [input, output].map(({ headers, attachments }) =>
      [name, ...[...headers, ...attachments].map((part) => part.name)].join(),
    ),
  );
  return messages.sort().join(' ');
}

function choices(bindings: readonly Binding[]): string {
  return `Choose from: ${bindings.map(({ name }) => quote(name)).join(', ')}`;
}
