import { Key } from '@phasewire/core';
import { contentLength } from '../../headers.js';
import { IncomingBody, silence } from '../../incoming-body.js';
import { clientGone, consumedBody, cutOff } from '../bodies.js';
import type { Destination } from '../mount.js';
import { discardRest, toReadable } from './request-body.js';
import { plainResponse, toResponse } from './write-reply.js';

/** The host's own `Request`, on an exchange that `createFetchHandler` serves. */
export const FetchRequest = new Key<Request>('FetchRequest');

const CONSUMED =
  'Something that runs before Phasewire has read the body of the Request. Let it read request.clone() instead';

/** Runs one exchange on a fetch Request, and resolves with the Response as soon as there is one. */
export function serveRequest(
  { endpoint, url, target, headers }: Destination,
  request: Request,
): Promise<Response> {
  const { idleTimeout } = endpoint.limits;
  const { method, signal } = request;
  const isUsed = request.bodyUsed || request.body?.locked === true;
  const size = contentLength(headers);
  const source = toReadable(isUsed ? null : request.body, size);
  const incoming = new IncomingBody(source, {
    size,
    idleTimeout,
    silent: () => silence('the client', idleTimeout, 408),
    broken: cutOff,
  });
  let hasReplied = false;
  return new Promise((resolve) => {
    // A host needs a Response even for a client that has gone, and would log a rejection.
    const giveUp = (): void => resolve(plainResponse(503, 'The request was cancelled.\n'));
    const onAbort = (): void => exchange.cancel(clientGone());
    const stopWatching = (): void => signal.removeEventListener('abort', onAbort);
    const { exchange, done } = endpoint.serve({
      method,
      url,
      target,
      headers,
      body: isUsed ? consumedBody(CONSUMED) : incoming,
      context: [FetchRequest.with(request)],
      reply: (reply) => {
        const { response, sent } = toResponse(reply, method, exchange);
        hasReplied = true;
        resolve(response);
        // Deno aborts the signal of a request that went well too, and the exchange may have work left.
        return sent.then(stopWatching);
      },
      onCancel: (reason) => {
        incoming.release(reason);
        if (!hasReplied) giveUp();
      },
    });
    signal.addEventListener('abort', onAbort);
    if (signal.aborted) onAbort();
    void done.then(() => {
      stopWatching();
      incoming.release();
      if (signal.aborted) source.destroy();
      else if (!incoming.isRead) discardRest(source, idleTimeout);
      if (!hasReplied) giveUp();
    });
  });
}
