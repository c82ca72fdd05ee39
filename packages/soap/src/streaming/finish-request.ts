// What becomes of a request that streams, once its method has returned.
import { type ByteStream, type Interceptor, type Message, Phase } from '@phasewire/core';
import { startTimer } from '@phasewire/core/internal';
import { lazyEnvelopeOf } from '../envelope/message-envelope.js';
import type { ArrivingValues } from './arriving-values.js';

/** A client that takes nothing of the reply for this many milliseconds may be one that reads only once it has sent all. */
const PATIENCE = 200;
/** A reply of up to this many bytes leaves without being read. */
const SMALL = 16 * 1024;

/**
 * Success is reported only for a request that is whole, so what the method has not touched is read first. A reply that
 * streams may be made of the request, and a method that has begun on the rows has said how many it wants.
 */
export async function finishRequest(request: ArrivingValues, reply: Message): Promise<void> {
  if (!request.isUnfinished) return;
  const streams =
    lazyEnvelopeOf(reply).isPending || reply.attachments.added.some((part) => !part.isRepeatable);
  if (streams || request.isInRows) reply.chain.add(readOnWhileBlocked(request));
  else await request.discard();
}

/** A one-way operation has no out chain in which that could be done. */
export function finishOneWay(request: ArrivingValues): Interceptor {
  return {
    id: 'soap.finish-request',
    phase: Phase.POST_INVOKE,
    handleMessage: () => (request.isInRows ? undefined : request.discard()),
  };
}

/** Neither side would ever go on if the client waited to send while we wait to reply. */
function readOnWhileBlocked(request: ArrivingValues): Interceptor {
  return {
    id: 'soap.finish-request',
    phase: Phase.SEND,
    before: ['core.send'],
    after: ['http.fixed-length', 'http.progress'],
    handleMessage({ body }) {
      if (!body.exists || (body.size ?? Infinity) <= SMALL) return;
      const source = body.take();
      body.replace({ size: source.size, [Symbol.asyncIterator]: () => watched(source, request) });
    },
  };
}

async function* watched(source: ByteStream, request: ArrivingValues): AsyncIterator<Uint8Array> {
  let isBlocked = false;
  const timer = startTimer(PATIENCE, () => {
    if (isBlocked) void request.document?.inflow.absorbWhile(() => isBlocked, !request.isLeft);
  }).unref();
  try {
    for await (const chunk of source) {
      isBlocked = true;
      timer.refresh();
      yield chunk;
      isBlocked = false;
    }
  } finally {
    isBlocked = false;
    clearTimeout(timer);
  }
}
