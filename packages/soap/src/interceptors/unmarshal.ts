import { type Interceptor, Phase } from '@phasewire/core';
import { inboundEnvelope } from '../message-envelope.js';
import { decodeOptions } from '../encoding.js';
import { readPayload } from '../payload.js';
import { DEFINITION } from '../settings.js';

/** Reads the Body into the operation's values. */
export const unmarshal: Interceptor = {
  id: 'soap.unmarshal',
  phase: Phase.UNMARSHAL,
  handleMessage(message) {
    const { exchange } = message;
    const isReply = exchange.side === 'client';
    if (isReply && exchange.operation?.oneWay) return;
    const definition = exchange.get(DEFINITION)?.[isReply ? 'output' : 'input'];
    try {
      message.values = inboundEnvelope(message).readBody((reader) =>
        readPayload(definition, reader, decodeOptions(message)),
      );
    } catch (error) {
      throw message.refusal(error);
    }
  },
};
