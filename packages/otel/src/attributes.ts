import type { Attributes } from '@opentelemetry/api';
import { attemptOf, type Exchange, Fault, PhasewireError } from '@phasewire/core';
import { isError } from '@phasewire/core/internal';

const KNOWN_METHODS = [
  'CONNECT',
  'DELETE',
  'GET',
  'HEAD',
  'OPTIONS',
  'PATCH',
  'POST',
  'PUT',
  'QUERY',
  'TRACE',
];

/** How an exchange ended. */
export interface Outcome {
  readonly status: number | undefined;
  readonly failure: unknown;
}

/** The attributes of HTTP's semantic conventions that have few values, and so suit a metric too. */
export function metricAttributes(exchange: Exchange, outcome?: Outcome): Attributes {
  const url = URL.parse(exchange.url);
  const isSoap = exchange.endpoint.binding === 'soap';
  return {
    'http.request.method': KNOWN_METHODS.includes(exchange.method) ? exchange.method : '_OTHER',
    'url.scheme': url?.protocol.slice(0, -1),
    // On a server the host is the client's word, and could be anything.
    ...(exchange.side === 'client' ? hostOf(url) : { 'http.route': routeOf(exchange) }),
    ...(isSoap && {
      'rpc.system': 'soap',
      'rpc.service': exchange.endpoint.service.name,
      'rpc.method': exchange.operation?.name,
    }),
    'http.response.status_code': outcome?.status,
    'error.type': outcome && errorTypeOf(exchange, outcome),
  };
}

/** Those of a span. A URL loses its credentials, and the values of its query. */
export function spanAttributes(exchange: Exchange, outcome?: Outcome): Attributes {
  const url = URL.parse(exchange.url);
  const path = url?.pathname.replace(/;[^/]*/g, '');
  const query = url?.search.slice(1).replace(/=[^&]*/g, '=REDACTED') || undefined;
  const own =
    exchange.side === 'client'
      ? {
          'url.full': url
            ? `${originOf(url)}${path ?? ''}${query === undefined ? '' : `?${query}`}`
            : undefined,
        }
      : {
          ...hostOf(url),
          'url.path': path,
          'url.query': query,
          'client.address': exchange.remoteAddress,
          'user_agent.original': exchange.request.headers.get('user-agent'),
        };
  const original = KNOWN_METHODS.includes(exchange.method) ? undefined : exchange.method;
  return {
    ...metricAttributes(exchange, outcome),
    ...own,
    // The conventions' new name for `rpc.system`. In a metric it would start new series, so only spans have it.
    'rpc.system.name': exchange.endpoint.binding === 'soap' ? 'soap' : undefined,
    'http.request.method_original': original,
    'http.request.resend_count': (attemptOf(exchange)?.number ?? 1) - 1 || undefined,
    'phasewire.exchange.id': exchange.id,
  };
}

/** `Service/operation` for SOAP, as for any RPC, and the method and the route for REST. */
export function spanName(exchange: Exchange): string {
  const { endpoint, operation, method } = exchange;
  if (endpoint.binding === 'soap' && operation) return `${endpoint.service.name}/${operation.name}`;
  return [KNOWN_METHODS.includes(method) ? method : 'HTTP', routeOf(exchange)].filter(Boolean).join(' ');
}

/** What went wrong, if the conventions count it. A 4xx is a client's error, and not a server's. */
export function errorTypeOf({ side }: Exchange, { status, failure }: Outcome): string | undefined {
  if (status !== undefined && status >= (side === 'server' ? 500 : 400)) return String(status);
  if (failure === undefined || (side === 'server' && status !== undefined && status >= 400)) return undefined;
  // A partner chooses the code of its fault, so that would give a metric values without end.
  if (failure instanceof Fault) return 'Fault';
  if (failure instanceof PhasewireError) return failure.code;
  return isError(failure) ? failure.name : '_OTHER';
}

function originOf({ protocol, username, password, host }: URL): string {
  return `${protocol}//${username || password ? 'REDACTED:REDACTED@' : ''}${host}`;
}

function hostOf(url: URL | null): Attributes {
  return url
    ? {
        'server.address': url.hostname.replace(/^\[|\]$/g, ''),
        'server.port': Number(url.port || (url.protocol === 'https:' ? 443 : 80)),
      }
    : {};
}

function routeOf({ endpoint, operation }: Exchange): string | undefined {
  return endpoint.binding === 'soap' ? endpoint.path : operation?.route;
}
