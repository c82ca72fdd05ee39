import type { IncomingMessage } from 'node:http';
import { type Bus, Key, PhasewireError } from '@phasewire/core';
import { contentLength } from '../../headers.js';
import { IncomingBody, silence } from '../../incoming-body.js';
import { clientGone, cutOff } from '../bodies.js';
import type { Destination } from '../mount.js';
import type { Channel } from './channel.js';
import { parsedBody, wasTouched } from './parsed-body.js';
import { writeReply } from './write-reply.js';

/** Node's own request, on a server's exchange: for its socket, or for what earlier middleware put on it. */
export const HttpRequest = new Key<IncomingMessage>('HttpRequest');

/** Runs one exchange on Node's request and response, and ties its life to theirs. */
export function serveRequest(
  bus: Bus,
  { endpoint, url, target, headers }: Destination,
  channel: Channel,
): void {
  const { request } = channel;
  // Other middleware, such as a time-out, can answer at any moment.
  if (channel.hasEnded) {
    request.resume();
    return;
  }
  const { idleTimeout } = endpoint.limits;
  let isSilent = false;
  let hasReplied = false;
  const incoming = new IncomingBody(request, {
    size: contentLength(headers),
    idleTimeout,
    silent: () => {
      isSilent = true;
      return silence('the client', idleTimeout, 408);
    },
    broken: cutOff,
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
      if (channel.hasEnded) return Promise.reject(leaveToOthers());
      hasReplied = true;
      channel.prepareReply({ isClosing: bus.isClosing, isSilent });
      return writeReply(channel, reply, exchange);
    },
    onCancel: (reason) => {
      incoming.release(reason);
      if (hasReplied ? !channel.isSent : !channel.hasEnded) channel.breakOff();
    },
  });
  const leaveToOthers = (): PhasewireError => {
    const reason = new PhasewireError('PEER_GONE', 'Other middleware has answered the request');
    exchange.cancel(reason);
    return reason;
  };
  const onClose = (): void => {
    if (channel.hasEnded && !hasReplied) leaveToOthers();
    else if (!channel.isSent) exchange.cancel(clientGone());
  };
  channel.watch(exchange, onClose, () => incoming.release(cutOff(undefined)));
  void done.then(() => {
    incoming.release();
    if (!channel.hasEnded) channel.breakOff();
    else if (!incoming.isRead) channel.discardRest(idleTimeout);
  });
}
