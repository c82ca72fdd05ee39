import { type Interceptor, Phase } from '@phasewire/core';
import { attachEnvelope } from '../message-envelope.js';
import { encode } from '../encoding.js';
import { writePayload } from '../payload.js';
import { DEFINITION, outboundProtocol } from '../settings.js';
import { WrittenEnvelope } from '../written-envelope.js';

/** Checks the operation's values, and makes the envelope of them. */
export const marshal: Interceptor = {
  id: 'soap.marshal',
  phase: Phase.MARSHAL,
  handleMessage(message) {
    const { exchange, body, values } = message;
    if (body.exists) return undefined;
    const isReply = exchange.side === 'server';
    const definition = exchange.get(DEFINITION)?.[isReply ? 'output' : 'input'];
    if (isReply && !definition && values === undefined) {
      // A raw service, or an early answer, with nothing to say.
      message.chain.abort();
      return undefined;
    }
    return encode(
      message,
      (writer, options) => writePayload(definition, values, writer, options),
      (payload) => attachEnvelope(message, new WrittenEnvelope(outboundProtocol(exchange), payload)),
    );
  },
};
