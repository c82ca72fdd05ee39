import { type Message, PhasewireError, reportDeviation } from '@phasewire/core';
import { awaited, markDeviations, type Work } from '@phasewire/core/internal';
import { type Arrival, binaryKindsOf, type DecodeOptions, NeedsTree } from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { bodyElementOf } from '@phasewire/wsdl/internal';
import type { Scanner } from '@phasewire/xml/internal';
import { readBody } from '../envelope/body.js';
import { inboundEnvelope } from '../envelope/message-envelope.js';
import { BinaryValues } from '../values/codec-options.js';
import { readPayload } from '../values/literal-payload.js';
import { ARRIVING_VALUES, ArrivingValues } from './arriving-values.js';
import { finishOneWay } from './finish-request.js';
import { locatedError } from './located-error.js';
import { canStream, type Streaming } from './plan.js';
import { withRows } from './rows.js';

/** Like `readBody`, for a message that streams. One that has had to be read whole gives its rows in the same way. */
export function* readStreaming(
  message: Message,
  definition: MessageDefinition,
  { rows, base64 }: Streaming,
  given: DecodeOptions,
): Work<unknown> {
  const { exchange } = message;
  const envelope = inboundEnvelope(message);
  const options = { ...given, attachmentSize: base64 ? exchange.limits.attachmentSize : undefined };
  const { scanner } = envelope;
  if (
    scanner &&
    canStream(definition) &&
    (envelope.isPending || (rows && !mayHaveLateParts(message, definition)))
  ) {
    const forget = markDeviations(exchange);
    const arriving = new ArrivingValues(message, scanner, rows, (arrival) =>
      decode(message, definition, { options, arrival, scanner }),
    );
    try {
      return yield* begin(message, arriving);
    } catch (error) {
      if (!(error instanceof NeedsTree)) throw error;
      if (arriving.isCommitted) throw locatedError(message, error, '');
    }
    forget();
  }
  yield* envelope.complete();
  const values = yield* readBody(definition, envelope, exchange, options);
  return rows ? withRows(values, rows) : values;
}

/** Beside an envelope that is in memory, parts are waited for only if the values refer to them by the end of UNMARSHAL. */
function mayHaveLateParts(message: Message, definition: MessageDefinition): boolean {
  if (!message.get(BinaryValues)) return false;
  const { base64, swaRef } = binaryKindsOf(bodyElementOf(definition));
  return base64 || swaRef;
}

function* begin(message: Message, arriving: ArrivingValues): Work<unknown> {
  const values = yield* awaited(arriving.begin());
  message.set(ARRIVING_VALUES, arriving);
  if (!arriving.isUnfinished) {
    // Where nothing has streamed after all, later interceptors can have the Body as ever.
    if (!arriving.isCommitted) yield* inboundEnvelope(message).complete();
  } else if (message.exchange.side === 'server' && message.exchange.operation?.oneWay) {
    message.chain.add(finishOneWay(arriving));
  }
  return values;
}

function* decode(
  message: Message,
  definition: MessageDefinition,
  { options, arrival, scanner }: { options: DecodeOptions; arrival: Arrival; scanner: Scanner },
): Work<unknown> {
  const { exchange } = message;
  let values: unknown;
  try {
    yield* inboundEnvelope(message).readBody(function* (content) {
      values = yield* readPayload(definition, content, options, exchange.side === 'client', arrival);
    });
  } catch (error) {
    const isStray = scanner.isPastRoot && error instanceof PhasewireError && error.code === 'MALFORMED_XML';
    if (!isStray || options.unreadable !== 'skip') throw error;
    reportDeviation(exchange, {
      kind: 'skipped',
      path: '',
      found: 'there is text after the envelope',
      done: 'skipped',
    });
  }
  return values;
}
