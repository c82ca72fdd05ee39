import type { IncomingMessage } from 'node:http';
import type { Exchange } from '@phasewire/core';
import { HttpRequest } from '@phasewire/http';
import type { FastifyRequest } from 'fastify';

const requests = new WeakMap<IncomingMessage, FastifyRequest>();

/** Keeps Fastify's request for as long as Node's own lives. */
export function remember(request: FastifyRequest): void {
  requests.set(request.raw, request);
}

/** Fastify's request, with what the application's hooks have put on it. Undefined if the exchange came another way. */
export function fastifyRequestOf(exchange: Exchange): FastifyRequest | undefined {
  const raw = exchange.get(HttpRequest);
  return raw && requests.get(raw);
}

/** Whether the application's `trustProxy` setting covers the peer. */
export function isFromTrustedProxy(raw: IncomingMessage): boolean {
  const request = requests.get(raw);
  if (!request) return false;
  // Fastify does not give the setting out, but its `ips` goes past the peer only if that is trusted. A proxy need not
  // send X-Forwarded-For, so the question is put about a request that has one.
  const forwarded: unknown = Object.create(raw, { headers: { value: { 'x-forwarded-for': '192.0.2.1' } } });
  const { ips = [] } = Object.create(request, { raw: { value: forwarded } }) as FastifyRequest;
  return ips.length > 1;
}
