import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Bus, PhasewireError, type RequestHead } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { fromRawHeaders } from '../headers.js';
import { originOf, withoutOrigin } from './request-url.js';
import { serveRequest } from './serve-request.js';
import { endOfTurn } from './turn.js';

/** How a handler learns the address that clients use, which `?wsdl` gives out. */
export interface HandlerOptions {
  /** The URL at which clients reach the place where the handler is mounted. */
  readonly publicUrl?: string | undefined;
  /** Whether to believe `Forwarded` and `X-Forwarded-Host`, `-Proto`, `-Port` and `-Prefix`. */
  readonly trustProxy?: boolean | ((request: IncomingMessage) => boolean) | undefined;
}

/** A listener for node:http. A path without an endpoint goes on to `next`, or gets 404 if there is none. */
export type Handler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

/** Serves the endpoints of a bus over node:http or node:https. */
export function createHandler(bus: Bus, options: HandlerOptions = {}): Handler {
  checkOptions('The handler', options, ['publicUrl', 'trustProxy']);
  const { trustProxy = false } = options;
  const publicUrl = options.publicUrl?.replace(/\/$/, '');
  if (publicUrl !== undefined && !(/^https?:\/\//.test(publicUrl) && URL.canParse(publicUrl))) {
    throw new PhasewireError('INVALID_OPTION', `publicUrl must be an http or https URL, not "${publicUrl}"`);
  }
  const urlOf = (request: IncomingMessage & { originalUrl?: string }, target: string): string => {
    if (publicUrl !== undefined) return publicUrl + target;
    const isTrusted = typeof trustProxy === 'function' ? trustProxy(request) : trustProxy;
    // Frameworks take their mount path off `url`, and keep the whole in `originalUrl`.
    return originOf(request, isTrusted) + withoutOrigin(request.originalUrl ?? target);
  };
  return (request, response, next) => {
    const target = withoutOrigin(request.url ?? '/');
    let endpoint;
    try {
      const head = (): RequestHead => ({
        method: request.method ?? 'GET',
        target,
        headers: fromRawHeaders(request.rawHeaders),
      });
      endpoint = bus.find(target.includes('?') ? target.slice(0, target.indexOf('?')) : target, head);
    } catch {
      response.writeHead(400, { 'Content-Type': 'text/plain' }).end('The request cannot be routed.\n');
      return;
    }
    if (endpoint) {
      const destination = { bus, endpoint, url: urlOf(request, target), target };
      // Middleware that only watches the bytes has started their flow, and they would pass before they are read.
      if (request.readableFlowing) request.pause();
      void endOfTurn().then(() => serveRequest(destination, request, response));
    } else if (next) next();
    else {
      response
        .writeHead(404, { 'Content-Type': 'text/plain' })
        .end('No service is published at this path.\n');
    }
  };
}
