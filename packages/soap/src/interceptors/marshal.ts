import { type Interceptor, type Message, Phase } from '@phasewire/core';
import { runInSlices } from '@phasewire/core/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { writeBody } from '../envelope/body.js';
import { encode } from '../values/codec-options.js';
import { attachEnvelope, envelopeOf } from '../envelope/message-envelope.js';
import { attachMimeParts, splitValues, type SplitValues, writeHeaderParts } from '../values/message-parts.js';
import { DEFINITION, outboundProtocol } from '../settings.js';
import { parseElements, WrittenEnvelope } from '../envelope/written-envelope.js';

/** Checks the operation's values, and makes the envelope of them. */
export const marshal: Interceptor = {
  id: 'soap.marshal',
  phase: Phase.MARSHAL,
  handleMessage(message) {
    const { exchange, body } = message;
    if (body.exists) return undefined;
    const isReply = exchange.side === 'server';
    const definition = exchange.get(DEFINITION)?.[isReply ? 'output' : 'input'];
    if (isReply && !definition && message.values === undefined) {
      // A raw service, or an early answer, with nothing to say.
      message.chain.abort();
      return undefined;
    }
    const protocol = outboundProtocol(exchange);
    const values = splitValues(definition, message.values);
    const written = encode(
      message,
      (encoding) => writeBody(definition, values.body, encoding, { protocol, isReply, exchange }),
      (payload) => attachEnvelope(message, new WrittenEnvelope(protocol, payload, exchange)),
    );
    if (!definition || values.body === message.values) return written;
    return Promise.resolve(written).then(() => marshalOtherParts(message, definition, values));
  },
};

function marshalOtherParts(
  message: Message,
  definition: MessageDefinition,
  values: SplitValues,
): Promise<void> | void {
  attachMimeParts(definition, values.attachments, message);
  return encode(
    message,
    (encoding) => writeHeaderParts(definition, values.headers, encoding),
    (xml) =>
      runInSlices(parseElements(xml, message.exchange), message.exchange, (headers) => {
        for (const header of headers) envelopeOf(message).header.append(header);
      }),
  );
}
