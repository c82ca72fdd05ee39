import { PhasewireError } from '@phasewire/core';

/** By shape, since hosts and test tools bring classes of their own. */
function has(value: unknown, ...names: string[]): boolean {
  return typeof value === 'object' && value !== null && names.every((name) => name in value);
}

const isNodeRequest = (value: unknown): boolean => has(value, 'pipe', 'headers', 'socket');
const isFetchRequest = (value: unknown): boolean => has(value, 'bodyUsed', 'headers', 'url');

/** What a host has given in place of a request, and the way out. */
function diagnose(given: unknown): string {
  if (isFetchRequest(given)) return 'a fetch Request. Use createFetchHandler(bus)';
  if (isNodeRequest(given)) return "Node's request. Use createHandler(bus)";
  if (has(given, 'req', 'env')) return "Hono's context. Give context.req.raw to createFetchHandler(bus)";
  if (has(given, 'req', 'res')) return 'a context. Give its req and res to createHandler(bus)';
  if (has(given, 'raw', 'routeOptions')) return "Fastify's request. Use @phasewire/fastify";
  if (has(given, 'requestContext')) return 'an AWS Lambda event. Wrap createHandler(bus) in serverless-http';
  if (has(given, 'respond', 'session')) return 'an HTTP/2 stream. Listen for "request", not for "stream"';
  return "something else. createHandler(bus) serves Node's requests, and createFetchHandler(bus) those of fetch";
}

/** Throws unless a host has given Node's request and response. */
export function checkNodeHost(request: unknown, response: unknown): void {
  if (isNodeRequest(request) && has(response, 'writeHead')) return;
  const given = isNodeRequest(request) ? 'no such response. Pass both on' : diagnose(request);
  throw new PhasewireError('UNSUPPORTED', `This handler takes Node's request and response, but got ${given}`);
}

/** Throws unless a host has given a fetch Request. */
export function checkFetchHost(request: unknown): void {
  if (isFetchRequest(request)) return;
  throw new PhasewireError('UNSUPPORTED', `This handler takes a fetch Request, but got ${diagnose(request)}`);
}
