import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Bus, Key, PhasewireError, type ServerEndpoint } from '@phasewire/core';
import { contentLength, fromRawHeaders } from '../headers.js';
import { IncomingBody, silence } from '../incoming-body.js';
import { parsedBody, wasTouched } from './parsed-body.js';
import { closeAfterRequest, discardRest } from './unread-request.js';
import { watchClose } from './watch-close.js';
import { breakOff, writeReply } from './write-reply.js';

/** Node's own request, on a server's exchange: for its socket, or for what earlier middleware put on it. */
export const HttpRequest = new Key<IncomingMessage>('HttpRequest');

/** Where a request has been routed. */
interface Destination {
  readonly bus: Bus;
  readonly endpoint: ServerEndpoint;
  readonly url: string;
  readonly target: string;
}

/** Runs one exchange on Node's request and response, and ties its life to theirs. */
export function serveRequest(
  { bus, endpoint, url, target }: Destination,
  request: IncomingMessage,
  response: ServerResponse,
): void {
  // Other middleware, such as a time-out, can answer at any moment.
  if (response.writableEnded) {
    request.resume();
    return;
  }
  const { idleTimeout } = endpoint.limits;
  let headers;
  try {
    headers = fromRawHeaders(request.rawHeaders);
  } catch {
    // Only a server with insecureHTTPParser lets such a request this far.
    response.writeHead(400, { 'Content-Type': 'text/plain' }).end('A header has a control character.\n');
    return;
  }
  let isSilent = false;
  let hasReplied = false;
  const incoming = new IncomingBody(request, {
    size: contentLength(headers),
    idleTimeout,
    silent: () => {
      isSilent = true;
      response.shouldKeepAlive = false;
      return silence('the client', idleTimeout, 408);
    },
    broken: (cause) =>
      new PhasewireError('CONNECTION_LOST', 'The request was cut off', { cause, status: 400 }),
  });
  const { exchange, done } = endpoint.serve({
    method: request.method ?? 'GET',
    url,
    target,
    headers,
    body: wasTouched(request) ? parsedBody(request, headers) : incoming,
    remoteAddress: request.socket.remoteAddress,
    context: [HttpRequest.with(request)],
    reply: (reply) => {
      if (response.writableEnded) return Promise.reject(leaveToOthers());
      hasReplied = true;
      // server.close() ends only the connections that are idle at that moment, and a busy client keeps its own.
      if (bus.isClosing) response.shouldKeepAlive = false;
      if (!request.complete && !isSilent) closeAfterRequest(request);
      return writeReply(response, reply, exchange);
    },
    onCancel: (reason) => {
      incoming.release(reason);
      if (hasReplied ? !response.writableFinished : !response.writableEnded) breakOff(response);
    },
  });
  const leaveToOthers = (): PhasewireError => {
    const reason = new PhasewireError('PEER_GONE', 'Other middleware has answered the request');
    exchange.cancel(reason);
    return reason;
  };
  const onClose = (): void => {
    if (response.writableEnded && !hasReplied) leaveToOthers();
    else if (!response.writableFinished) {
      exchange.cancel(new PhasewireError('PEER_GONE', 'The client closed the connection'));
    }
  };
  response.on('close', onClose);
  // A pipelined response has no socket until its turn, and Node does not tell it when the connection closes.
  if (!response.socket) {
    exchange.onEnd(watchClose(request.socket, onClose));
  }
  if (response.destroyed || request.socket.destroyed) onClose();
  void done.then(() => {
    incoming.release();
    if (!response.writableEnded) breakOff(response);
    else if (!incoming.isRead) discardRest(request, idleTimeout);
  });
}
