import type { IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';

const HOST = /^(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::\d{1,5})?$/;

function isHost(text = ''): boolean {
  return HOST.test(text) && URL.canParse(`http://${text}`);
}

/** The path and the query of a request target, which a proxy may send as a whole URL. */
export function withoutOrigin(target: string): string {
  return target.startsWith('/') ? target : target.replace(/^\w+:\/\/[^/?]*\/?/, '/');
}

/** Where the client sent a request, up to the path that this server sees. */
export function originOf(request: IncomingMessage, trustProxy: boolean): string {
  const { socket, headers } = request;
  const forwarded = trustProxy ? forwardedBy(request) : {};
  const scheme = /^https?$/.test(forwarded.proto ?? '')
    ? forwarded.proto
    : 'encrypted' in socket
      ? 'https'
      : 'http';
  const { localAddress = 'localhost', localPort = 80 } = socket;
  const host =
    [forwarded.host, headers.host].find((candidate) => isHost(candidate)) ??
    `${isIPv6(localAddress) ? `[${localAddress}]` : localAddress}:${localPort}`;
  const prefix = /^(\/[\w.~%-]+)+/.exec(forwarded.prefix ?? '')?.[0] ?? '';
  return `${scheme ?? 'http'}://${host}${prefix}`;
}

function forwardedBy({ headers }: IncomingMessage): Partial<Record<'proto' | 'host' | 'prefix', string>> {
  const first = (name: string): string | undefined => headers[name]?.toString().split(',')[0]?.trim();
  const standard = (name: string): string | undefined =>
    new RegExp(`(?:^|;)\\s*${name}="?([^";]+)`, 'i').exec(first('forwarded') ?? '')?.[1];
  const host = first('x-forwarded-host');
  const port = first('x-forwarded-port');
  return {
    proto: (first('x-forwarded-proto') ?? standard('proto'))?.toLowerCase(),
    host: host && port && !/:\d+$/.test(host) ? `${host}:${port}` : (host ?? standard('host')),
    prefix: first('x-forwarded-prefix'),
  };
}
