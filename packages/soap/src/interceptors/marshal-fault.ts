import { Fault, type Interceptor, type Message, Phase, PhasewireError } from '@phasewire/core';
import { internalFault } from '@phasewire/core/internal';
import { encodeElement, type EncodeOptions } from '@phasewire/schema/internal';
import { DeclaredFault } from '@phasewire/wsdl';
import { XmlElement, type XmlWriter } from '@phasewire/xml';
import { encode } from '../values/codec-options.js';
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
  await encode(
    message,
    (writer, options) => writeFault(fault, protocol, writer, detailWriter(message, fault, writer, options)),
    (payload) => attachEnvelope(message, new WrittenEnvelope(protocol, payload)),
  );
  message.headers.assign(fault.headers);
  message.status ??= statusOf(fault, protocol);
}

function detailWriter(
  { exchange }: Message,
  fault: Fault,
  writer: XmlWriter,
  options: EncodeOptions,
): (() => void) | undefined {
  const { detail, name } = fault;
  if (fault instanceof DeclaredFault) {
    const declared = exchange.get(DEFINITION)?.faults.find((candidate) => candidate.name === name);
    if (!declared) {
      const operation = exchange.operation?.name ?? 'the operation';
      throw new PhasewireError('UNDECLARED_FAULT', `${operation} does not declare the fault ${name}`, {
        cause: fault,
      });
    }
    const encoding = exchange.get(DEFINITION)?.input.isEncoded
      ? outboundProtocol(exchange).encoding
      : undefined;
    return () => {
      encodeElement(declared.element, detail, writer, { ...options, encoding });
    };
  }
  if (detail === undefined) return undefined;
  return () => {
    for (const node of [detail].flat()) {
      if (node instanceof XmlElement) writer.element(node);
      else if (typeof node === 'string') writer.text(node);
      else {
        throw new PhasewireError(
          'INVALID_VALUE',
          "A SOAP fault's detail is XML elements or text. For values, use defineFault()",
          { cause: fault },
        );
      }
    }
  };
}
