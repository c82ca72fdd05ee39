import type { Exchange } from '@phasewire/core';
import type { Work } from '@phasewire/core/internal';
import type { DecodeOptions, Encoding } from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { XmlElement } from '@phasewire/xml';
import { readEncoded, type Target, writeEncoded } from '../values/encoded-payload.js';
import { readPayload, writePayload } from '../values/literal-payload.js';
import { followingReferences } from '../values/literal-references.js';
import type { ParsedEnvelope } from './parsed-envelope.js';

/** Writes the content of a Body, literal or encoded. */
export function writeBody(
  definition: MessageDefinition | undefined,
  values: unknown,
  encoding: Encoding,
  target: Target,
): Work {
  const isEncoded = definition?.isEncoded && !(values instanceof XmlElement);
  return isEncoded
    ? writeEncoded(definition, values, encoding, target)
    : writePayload(definition, values, encoding);
}

/** Reads the values in a Body. Only an encoded one needs the tree. */
export function readBody(
  definition: MessageDefinition | undefined,
  envelope: ParsedEnvelope,
  exchange: Exchange,
  options: DecodeOptions,
): Work<unknown> {
  const isReply = exchange.side === 'client';
  return followingReferences(
    exchange,
    options,
    () => bodyOf(envelope),
    (given) =>
      definition?.isEncoded
        ? readEncoded(definition, envelope, exchange, given)
        : envelope.readBody((content) => readPayload(definition, content, given, isReply)),
  );
}

function* bodyOf(envelope: ParsedEnvelope): Work<XmlElement> {
  yield* envelope.load();
  return envelope.body;
}
