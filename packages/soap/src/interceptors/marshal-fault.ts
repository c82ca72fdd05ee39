import { Fault, type Interceptor, type Message, Phase, PhasewireError } from '@phasewire/core';
import { internalFault, type Work } from '@phasewire/core/internal';
import { Encoding } from '@phasewire/schema/internal';
import { DeclaredFault } from '@phasewire/wsdl';
import { XmlElement } from '@phasewire/xml';
import { encodeWhole } from '../values/codec-options.js';
import { statusOf, writeFault } from '../envelope/fault-xml.js';
import { attachEnvelope } from '../envelope/message-envelope.js';
import { DEFINITION, outboundProtocol } from '../settings.js';
import { WrittenEnvelope } from '../envelope/written-envelope.js';

/** Makes the envelope of the exchange's fault. One that cannot be written becomes a plain Server fault. */
export const marshalFault: Interceptor = {
  id: 'soap.marshal-fault',
  phase: Phase.MARSHAL,
  async handleMessage(message) {
    const { exchange, body } = message;
    if (body.exists) return;
    try {
      if (!(exchange.fault instanceof Fault)) {
        throw (
          exchange.fault ??
          new PhasewireError('INVALID_VALUE', 'An interceptor has taken exchange.fault away')
        );
      }
      await attachFault(message, exchange.fault);
    } catch (error) {
      exchange.report(error);
      await attachFault(message, (exchange.fault = internalFault(exchange.id, error)));
    }
  },
};

async function attachFault(message: Message, fault: Fault): Promise<void> {
  const protocol = outboundProtocol(message.exchange);
  await encodeWhole(
    message,
    'it is a fault',
    (encoding) => writeFault(fault, protocol, encoding.writer, detailOf(message, fault, encoding)),
    (payload) => attachEnvelope(message, new WrittenEnvelope(protocol, payload, message.exchange)),
  );
  message.headers.assign(fault.headers);
  message.status ??= statusOf(fault, protocol);
}

/** The work of writing a fault's detail, if it has one. */
function detailOf({ exchange }: Message, fault: Fault, encoding: Encoding): Work | undefined {
  const { detail, name } = fault;
  if (fault instanceof DeclaredFault) {
    const declared = exchange.get(DEFINITION)?.faults.find((candidate) => candidate.name === name);
    if (!declared) {
      const operation = exchange.operation?.name ?? 'the operation';
      throw new PhasewireError('UNDECLARED_FAULT', `${operation} does not declare the fault ${name}`, {
        cause: fault,
      });
    }
    const style = exchange.get(DEFINITION)?.input.isEncoded ? outboundProtocol(exchange).encoding : undefined;
    return new Encoding(encoding.writer, { ...encoding.options, encoding: style }).writeElement(
      declared.element,
      detail,
    );
  }
  return detail === undefined ? undefined : writeNodes(fault, encoding);
}

function* writeNodes(fault: Fault, encoding: Encoding): Work {
  for (const node of [fault.detail].flat()) {
    if (node instanceof XmlElement) yield* encoding.writeTree(node);
    else if (typeof node === 'string') encoding.writer.text(node);
    else {
      throw new PhasewireError(
        'INVALID_VALUE',
        "A SOAP fault's detail is XML elements or text. For values, use defineFault()",
        { cause: fault },
      );
    }
  }
}
