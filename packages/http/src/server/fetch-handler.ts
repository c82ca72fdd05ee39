import type { Bus } from '@phasewire/core';
import { readHeaders } from './fetch/request-body.js';
import { serveRequest } from './fetch/serve-request.js';
import { plainResponse } from './fetch/write-reply.js';
import type { HandlerOptions } from './handler.js';
import { Mount } from './mount.js';
import { withoutOrigin } from './request-url.js';
import { checkFetchHost } from './wrong-host.js';

/** The options of `createHandler`, where `trustProxy` is asked about a fetch `Request`. */
export interface FetchHandlerOptions extends Omit<HandlerOptions, 'trustProxy'> {
  /** Whether to believe `Forwarded` and `X-Forwarded-Host`, `-Proto`, `-Port` and `-Prefix`. */
  readonly trustProxy?: boolean | ((request: Request) => boolean) | undefined;
}

/** Resolves as soon as the head of the reply is known; its body may still be streaming. An unknown path gets 404. */
export type FetchHandler = (request: Request) => Promise<Response>;

/** Serves the endpoints of a bus in a host that speaks `Request` and `Response`, such as Hono, Next.js, Bun or Deno. */
export function createFetchHandler(bus: Bus, options: FetchHandlerOptions = {}): FetchHandler {
  const mount = new Mount(bus, options);
  return async (request) => {
    checkFetchHost(request);
    let address, target, headers, endpoint;
    try {
      address = new URL(request.url);
      target = withoutOrigin(address.href).replace(/#.*/, '');
      const read = (headers = readHeaders(request));
      endpoint = mount.find(request.method, target, () => read);
    } catch {
      return plainResponse(400, 'The request cannot be routed.\n');
    }
    if (!endpoint) return plainResponse(404, mount.notFound(target));
    const scheme = address.protocol.slice(0, -1);
    const url = mount.urlOf(request, { scheme, host: address.host, target, headers });
    return serveRequest({ endpoint, url, target, headers }, request);
  };
}
