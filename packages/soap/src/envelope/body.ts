import type { Limits } from '@phasewire/core';
import type { DecodeOptions, EncodeOptions } from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { XmlElement, type XmlWriter } from '@phasewire/xml';
import { readEncoded, writeEncoded } from '../values/encoded-payload.js';
import type { ParsedEnvelope } from './parsed-envelope.js';
import { readPayload, writePayload } from '../values/literal-payload.js';
import type { Protocol } from './protocol.js';

/** Writes the content of a Body, literal or encoded. */
export function writeBody(
  definition: MessageDefinition | undefined,
  values: unknown,
  target: { protocol: Protocol; isReply: boolean; writer: XmlWriter },
  options: EncodeOptions,
): void {
  if (definition?.isEncoded && !(values instanceof XmlElement)) {
    writeEncoded(definition, values, target, options);
  } else writePayload(definition, values, target.writer, options);
}

/** Reads the values in a Body. Only an encoded one needs the tree. */
export function readBody(
  definition: MessageDefinition | undefined,
  envelope: ParsedEnvelope,
  source: { limits: Limits; isReply: boolean },
  options: DecodeOptions,
): unknown {
  if (definition?.isEncoded) return readEncoded(definition, envelope.body, source, options);
  return envelope.readBody((reader) => readPayload(definition, reader, options, source.isReply));
}
