import type { Bus, ServerEndpoint } from '@phasewire/core';
import type { Binding, Contract, Port } from '@phasewire/wsdl';
import { checkContract, matchingPorts, sampleOfMessage } from '@phasewire/wsdl/internal';
import { place } from './endpoints.js';
import { publishContract } from './publish-soap.js';

/**
 * Publishes every binding of a contract with made-up replies. Requests are checked against the contract. A binding is
 * at the path of its address, or at `/NAME` if it has none or another has taken that.
 */
export function publishMock(bus: Bus, contract: Contract<unknown>): ServerEndpoint[] {
  checkContract(contract);
  if (contract.bindings.length === 0) return [];
  // One service has all the ports, so that no WSDL which it serves leads a client to the real partner.
  return publishContract(bus, { ...contract, ports: mockPorts(contract) }, {}, ({ output }) => ({
    invoke: () => output && sampleOfMessage(output),
  }));
}

/** The ports of every binding, each with a path for its address that no rival has. */
function mockPorts(contract: Contract<unknown>): Port[] {
  const bindingsAt = new Map<string, Binding[]>();
  return contract.bindings.flatMap((binding) => {
    const canShare = (other: Binding): boolean =>
      other === binding || (other.soapVersion !== binding.soapVersion && other.portType === binding.portType);
    const own = {
      ...contract,
      bindings: [binding],
      ports: contract.ports.filter((port) => port.binding === binding),
    };
    return matchingPorts(own, {}).map((port) => {
      let path = place({ ...own, ports: [port] }, {})[0]?.path.replace(/(?<=.)\/+$/, '') ?? '/';
      for (let count = 1; bindingsAt.get(path)?.every(canShare) === false; count++) {
        path = count === 1 ? `/${binding.name}` : `/${binding.name}-${count}`;
      }
      bindingsAt.set(path, [...(bindingsAt.get(path) ?? []), binding]);
      return { ...port, name: port.name || binding.name, address: encodeURI(path) };
    });
  });
}
