import {
  type Attachment,
  deviationsOf,
  type Interceptor,
  type Message,
  Phase,
  PhasewireError,
} from '@phasewire/core';
import { runInSlices, type Work } from '@phasewire/core/internal';
import type { DecodeOptions } from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import type { XmlElement } from '@phasewire/xml';
import { readBody } from '../envelope/body.js';
import { decodeOptions, meterOf } from '../values/codec-options.js';
import { inboundEnvelope } from '../envelope/message-envelope.js';
import { findMimeParts, readHeaderParts } from '../values/message-parts.js';
import { expandReferences, hasReferences, type Targets, targetsIn } from '../values/multi-references.js';
import { DEFINITION } from '../settings.js';
import { ARRIVING_VALUES } from '../streaming/arriving-values.js';
import { STREAMING } from '../streaming/plan.js';
import { readStreaming } from '../streaming/read-streaming.js';
import { ownSoapHeaders } from './check-must-understand.js';
import { blame } from './read-reply.js';

/** Reads the Body, and any header parts and MIME-bound parts, into the operation's values. */
export const unmarshal: Interceptor = {
  id: 'soap.unmarshal',
  phase: Phase.UNMARSHAL,
  handleMessage(message) {
    const { exchange } = message;
    const isReply = exchange.side === 'client';
    if (isReply && exchange.operation?.oneWay) return undefined;
    const definition = exchange.get(DEFINITION)?.[isReply ? 'output' : 'input'];
    const referred = definition?.attachments.length ? new Set<Attachment>() : undefined;
    return runInSlices(readValues(message, definition, referred), exchange, () =>
      definition && referred ? unmarshalMimeParts(message, definition, referred) : undefined,
    );
  },
};

function* readValues(
  message: Message,
  definition: MessageDefinition | undefined,
  referred: Set<Attachment> | undefined,
): Work {
  try {
    const options = referred ? noting(referred, decodeOptions(message)) : decodeOptions(message);
    if (options.isStrict) refuseDeviations(message);
    const envelope = inboundEnvelope(message);
    const streaming = definition && message.get(STREAMING)?.messages.get(definition);
    if (!streaming && envelope.isPending) yield* envelope.complete();
    message.values = yield* streaming
      ? readStreaming(message, definition, streaming, options)
      : readBody(definition, envelope, message.exchange, options);
    if (definition?.headers.length) {
      addParts(
        message,
        '$headers',
        yield* readHeaderParts(definition, yield* headersOf(message, definition), message.exchange, options),
      );
    }
  } catch (error) {
    throw blame(message, error);
  }
}

/** Those that the transport or a feature has let pass. */
function refuseDeviations({ exchange, status }: Message): void {
  const [first] = deviationsOf(exchange);
  if (!first) return;
  throw new PhasewireError(
    'INVALID_ENVELOPE',
    `The message breaks a rule: ${first.found}. Only validation: 'strict' refuses that`,
    { status },
  );
}

/** Axis puts the values of encoded headers among the multi-references of the Body. */
function* headersOf(message: Message, { isEncoded, headers }: MessageDefinition): Work<XmlElement[]> {
  const own = ownSoapHeaders(message);
  if (!isEncoded) return own;
  const parts = new Set(headers.map(({ element }) => own.find(({ local }) => local === element.name.local)));
  const [{ limits }, meter] = [message.exchange, meterOf(message)];
  let targets: Targets | undefined;
  for (const header of parts) {
    if (!header || !(yield* hasReferences(header))) continue;
    targets ??= yield* targetsIn(inboundEnvelope(message).root, limits, meter);
    own[own.indexOf(header)] = yield* expandReferences(header, { targets, limits, meter });
  }
  return own;
}

/** Options that note the attachments which values refer to. None of those is a MIME-bound part. */
function noting(referred: Set<Attachment>, options: DecodeOptions): DecodeOptions {
  const { resolveElement, resolveUrl } = options.binary ?? {};
  const note = (attachment: Attachment): Attachment => {
    referred.add(attachment);
    return attachment;
  };
  const binary: DecodeOptions['binary'] = {
    ...options.binary,
    resolveElement: resolveElement && ((reference) => note(resolveElement(reference))),
    resolveUrl: resolveUrl && ((url) => note(resolveUrl(url))),
  };
  return { ...options, binary };
}

async function unmarshalMimeParts(
  message: Message,
  definition: MessageDefinition,
  referred: ReadonlySet<Attachment>,
): Promise<void> {
  addParts(message, '$attachments', await findMimeParts(definition, message, referred));
}

function addParts(message: Message, key: string, parts: object | undefined): void {
  if (!parts) return;
  // A message with such parts always has an object for its values. One that is still being filled must stay the same.
  const values = message.values as object;
  message.values = Object.assign(message.get(ARRIVING_VALUES) ? values : { ...values }, { [key]: parts });
}
