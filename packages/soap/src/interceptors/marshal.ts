import { type Interceptor, type Message, Phase } from '@phasewire/core';
import { runInSlices } from '@phasewire/core/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { writeBody } from '../envelope/body.js';
import { encode, encodeWhole } from '../values/codec-options.js';
import { attachEnvelope, envelopeOf } from '../envelope/message-envelope.js';
import { attachMimeParts, splitValues, type SplitValues, writeHeaderParts } from '../values/message-parts.js';
import { DEFINITION, outboundProtocol } from '../settings.js';
import { parseElements, type Written, WrittenEnvelope } from '../envelope/written-envelope.js';
import { ARRIVING_VALUES } from '../streaming/arriving-values.js';
import { finishRequest } from '../streaming/finish-request.js';
import { PendingXml } from '../streaming/pending-xml.js';
import { prepareSending } from '../streaming/prepare-sending.js';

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
    const written = marshalValues(message, definition);
    const request = isReply ? exchange.request.get(ARRIVING_VALUES) : undefined;
    return request ? Promise.resolve(written).then(() => finishRequest(request, message)) : written;
  },
};

function marshalValues(message: Message, definition: MessageDefinition | undefined): Promise<void> | void {
  const { exchange } = message;
  const protocol = outboundProtocol(exchange);
  const values = splitValues(definition, message.values);
  const target = { protocol, isReply: exchange.side === 'server', exchange };
  const attach = (payload: Written | PendingXml): void =>
    attachEnvelope(message, new WrittenEnvelope(protocol, payload, exchange));
  const written = encode(
    message,
    (encoding) => writeBody(definition, values.body, encoding, target),
    (payload) =>
      definition && payload instanceof PendingXml
        ? prepareSending(message, definition, payload).then(attach)
        : attach(payload),
    definition?.isEncoded,
  );
  if (!definition || values.body === message.values) return written;
  return Promise.resolve(written).then(() => marshalOtherParts(message, definition, values));
}

function marshalOtherParts(
  message: Message,
  definition: MessageDefinition,
  values: SplitValues,
): Promise<void> | void {
  attachMimeParts(definition, values.attachments, message);
  return encodeWhole(
    message,
    'the content is in its Header',
    (encoding) => writeHeaderParts(definition, values.headers, encoding),
    (xml) =>
      runInSlices(parseElements(xml, message.exchange), message.exchange, (headers) => {
        for (const header of headers) envelopeOf(message).header.append(header);
      }),
  );
}
