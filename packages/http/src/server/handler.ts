import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Bus } from '@phasewire/core';
import { Mount } from './mount.js';
import { Http1Channel } from './node/http1-channel.js';
import { Http2Channel } from './node/http2-channel.js';
import { serveRequest } from './node/serve-request.js';
import { StandInChannel } from './node/stand-in-channel.js';
import { endOfTurn } from './node/turn.js';
import type { Channel } from './node/channel.js';
import { hostOf, withoutOrigin } from './request-url.js';
import { checkNodeHost } from './wrong-host.js';

/** How a handler learns the address that clients use, which `?wsdl` gives out. */
export interface HandlerOptions {
  /** The URL at which clients reach the place where the handler is mounted. */
  readonly publicUrl?: string | undefined;
  /** The prefix that a host has stripped from each path, such as `/prod`. Addresses get it back; routing ignores it. */
  readonly basePath?: string | undefined;
  /** Whether to believe `Forwarded` and `X-Forwarded-Host`, `-Proto`, `-Port` and `-Prefix`. */
  readonly trustProxy?: boolean | ((request: IncomingMessage) => boolean) | undefined;
}

/** A listener for node:http. A path without an endpoint goes on to `next`, or gets 404 if there is none. */
export type Handler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

/** The same listener, as node:http2 calls it. */
export type Http2Handler = (
  request: Http2ServerRequest,
  response: Http2ServerResponse,
  next?: () => void,
) => void;

/** Serves the endpoints of a bus over node:http, node:https or node:http2. */
export function createHandler(bus: Bus, options: HandlerOptions = {}): Http2Handler & Handler {
  const mount = new Mount(bus, options);
  return (
    hostRequest: IncomingMessage | Http2ServerRequest,
    hostResponse: ServerResponse | Http2ServerResponse,
    next?: () => void,
  ) => {
    checkNodeHost(hostRequest, hostResponse);
    const channel = channelOf(hostRequest, hostResponse);
    const { request } = channel;
    const target = withoutOrigin(request.url ?? '/');
    let endpoint, headers;
    try {
      endpoint = mount.find(request.method ?? 'GET', target, () => channel.readHeaders());
    } catch {
      refuse(channel, 400, 'The request cannot be routed.\n');
      return;
    }
    if (!endpoint) {
      if (next) next();
      else refuse(channel, 404, mount.notFound(target));
      return;
    }
    try {
      headers = channel.readHeaders();
    } catch {
      // Only a lenient parser lets such a request this far.
      refuse(channel, 400, 'A header has a control character.\n');
      return;
    }
    const url = mount.urlOf(request, {
      scheme: 'encrypted' in request.socket ? 'https' : 'http',
      host: hostOf(request.headers.host ?? headers.get('host'), request.socket),
      target,
      // Frameworks take their mount path off `url`, and keep the whole in `originalUrl`.
      wholeTarget: withoutOrigin(request.originalUrl ?? target),
      headers,
    });
    const destination = { endpoint, url, target, headers };
    // Middleware that only watches the bytes has started their flow, and they would pass before they are read.
    if (request.readableFlowing) request.pause();
    void endOfTurn().then(() => serveRequest(bus, destination, channel));
  };
}

/** The casts hold because a request and its response are of one kind, and HTTP/2's mimic those of HTTP/1. */
function channelOf(
  request: IncomingMessage | Http2ServerRequest,
  response: ServerResponse | Http2ServerResponse,
): Channel {
  const pair = [request as IncomingMessage, response as ServerResponse] as const;
  if (request.httpVersionMajor === 2 && 'stream' in request) return new Http2Channel(...pair, request.stream);
  const socket: Partial<IncomingMessage['socket']> = request.socket;
  return socket.setTimeout ? new Http1Channel(...pair) : new StandInChannel(...pair);
}

function refuse({ response }: Channel, status: number, text: string): void {
  response.writeHead(status, { 'Content-Type': 'text/plain' });
  response.end(text);
}
