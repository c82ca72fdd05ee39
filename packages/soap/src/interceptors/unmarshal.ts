import { type Interceptor, type Message, Phase } from '@phasewire/core';
import type { MessageDefinition } from '@phasewire/wsdl';
import { readBody } from '../body.js';
import { decodeOptions } from '../encoding.js';
import { inboundEnvelope } from '../message-envelope.js';
import { findMimeParts, readHeaderParts } from '../message-parts.js';
import { DEFINITION } from '../settings.js';
import { ownHeaders } from './check-must-understand.js';

/** Reads the Body, and any header parts and MIME-bound parts, into the operation's values. */
export const unmarshal: Interceptor = {
  id: 'soap.unmarshal',
  phase: Phase.UNMARSHAL,
  handleMessage(message) {
    const { exchange } = message;
    const isReply = exchange.side === 'client';
    if (isReply && exchange.operation?.oneWay) return undefined;
    const definition = exchange.get(DEFINITION)?.[isReply ? 'output' : 'input'];
    try {
      const options = decodeOptions(message);
      message.values = readBody(
        definition,
        inboundEnvelope(message),
        { limits: exchange.limits, isReply },
        options,
      );
      if (definition?.headers.length) {
        addParts(message, '$headers', readHeaderParts(definition, ownHeaders(message), options));
      }
    } catch (error) {
      throw message.refusal(error);
    }
    return definition?.attachments.length ? unmarshalMimeParts(message, definition) : undefined;
  },
};

async function unmarshalMimeParts(message: Message, definition: MessageDefinition): Promise<void> {
  addParts(message, '$attachments', await findMimeParts(definition, message));
}

function addParts(message: Message, key: string, parts: object | undefined): void {
  // A message with such parts always has an object for its values.
  if (parts) message.values = { ...(message.values as object), [key]: parts };
}
