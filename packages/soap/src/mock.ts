import { type Bus, cidUrl, type ServerEndpoint } from '@phasewire/core';
import type { EncodeOptions } from '@phasewire/schema';
import {
  type Binding,
  type Contract,
  type MessageDefinition,
  type OperationDefinition,
  sampleOfMessage,
} from '@phasewire/wsdl';
import { XmlWriter } from '@phasewire/xml';
import { writeBody } from './body.js';
import type { Envelope } from './envelope.js';
import { splitValues, writeHeaderParts } from './message-parts.js';
import { PROTOCOLS } from './protocol.js';
import { place } from './server/endpoints.js';
import { publishContract } from './server/publish-soap.js';
import { parseElements, WrittenEnvelope } from './written-envelope.js';

/**
 * Publishes every binding of a contract with made-up replies. Requests are checked against the contract. A binding is
 * at the path of its address, or at `/NAME` if it has none or another has taken that.
 */
export function publishMock(bus: Bus, contract: Contract<unknown>): ServerEndpoint[] {
  const bindingsAt = new Map<string, Binding[]>();
  for (const binding of contract.bindings) {
    for (const { path } of place(contract, { binding: binding.name })) {
      const [first, ...others] = bindingsAt.get(path) ?? [];
      const canShare =
        !first ||
        (others.length === 0 &&
          first.soapVersion !== binding.soapVersion &&
          first.portType === binding.portType);
      if (canShare) bindingsAt.set(path, first ? [first, binding] : [binding]);
      else bindingsAt.set(`/${binding.name}`, [binding]);
    }
  }
  return [...bindingsAt].flatMap(([path, bindings]) => {
    const narrowed = {
      ...contract,
      bindings,
      ports: contract.ports.filter((port) => bindings.includes(port.binding)),
    };
    return publishContract(bus, narrowed, { path }, ({ output }) => ({
      invoke: () => output && sampleOfMessage(output),
    }));
  });
}

/** An envelope of made-up values for an operation's input or output, written by the real encoder. */
export function sampleEnvelope(
  binding: Binding,
  operation: OperationDefinition,
  message: MessageDefinition,
): Envelope {
  const protocol = PROTOCOLS[binding.soapVersion];
  const values = splitValues(message, sampleOfMessage(message));
  const options: EncodeOptions = { binary: { attach: () => cidUrl('sample@example.org') } };
  const [body, headers] = [new XmlWriter(), new XmlWriter()];
  writeBody(message, values.body, { protocol, isReply: message === operation.output, writer: body }, options);
  writeHeaderParts(message, values.headers, headers, options);
  const envelope = new WrittenEnvelope(protocol, body.toString());
  for (const header of parseElements(headers.toString())) envelope.addHeader(header);
  return envelope;
}
