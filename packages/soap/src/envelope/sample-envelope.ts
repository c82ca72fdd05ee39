import { cidUrl } from '@phasewire/core';
import { runAtOnce } from '@phasewire/core/internal';
import { type EncodeOptions, Encoding } from '@phasewire/schema/internal';
import type { Binding, MessageDefinition, OperationDefinition } from '@phasewire/wsdl';
import { sampleOfMessage } from '@phasewire/wsdl/internal';
import { CodecWriter } from '@phasewire/xml/internal';
import { writeBody } from './body.js';
import type { Envelope } from './envelope.js';
import { splitValues, writeHeaderParts } from '../values/message-parts.js';
import { PROTOCOLS } from './protocol.js';
import { parseElements, WrittenEnvelope } from './written-envelope.js';

/** An envelope of made-up values for an operation's input or output, written by the real encoder. */
export function sampleEnvelope(
  binding: Binding,
  operation: OperationDefinition,
  message: MessageDefinition,
): Envelope {
  const protocol = PROTOCOLS[binding.soapVersion];
  const values = splitValues(message, sampleOfMessage(message));
  const options: EncodeOptions = { binary: { attach: () => cidUrl('sample@example.org') } };
  const [body, headers] = [new CodecWriter(), new CodecWriter()];
  runAtOnce(
    writeBody(message, values.body, new Encoding(body, options), {
      protocol,
      isReply: message === operation.output,
    }),
  );
  runAtOnce(writeHeaderParts(message, values.headers, new Encoding(headers, options)));
  const envelope = new WrittenEnvelope(protocol, body.chunks);
  for (const header of runAtOnce(parseElements(headers.chunks))) envelope.addHeader(header);
  return envelope;
}
