import type { IncomingMessage } from 'node:http';
import { isIPv6, type Socket } from 'node:net';

const HOST = /^(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::\d{1,5})?$/;

/** Nearly every request names the same host as the one before. */
let lastValidHost = 'localhost';

function validHost(text: string | undefined): string | undefined {
  if (text === undefined || text === lastValidHost) return text;
  return HOST.test(text) && URL.canParse(`http://${text}`) ? (lastValidHost = text) : undefined;
}

/** The path and the query of a request target, which a proxy may send as a whole URL. */
export function withoutOrigin(target: string): string {
  return target.startsWith('/') ? target : target.replace(/^\w+:\/\/[^/?]*\/?/, '/');
}

/** Where the client sent a request, up to the path that this server sees. */
export function originOf(request: IncomingMessage, trustProxy: boolean): string {
  const { socket, headers } = request;
  const forwarded = trustProxy ? forwardedBy(request) : undefined;
  const scheme = forwarded?.scheme ?? ('encrypted' in socket ? 'https' : 'http');
  const host = forwarded?.host ?? validHost(headers.host) ?? ownAddress(socket);
  return `${scheme}://${host}${forwarded?.prefix ?? ''}`;
}

function ownAddress({ localAddress = 'localhost', localPort = 80 }: Socket): string {
  return `${isIPv6(localAddress) ? `[${localAddress}]` : localAddress}:${localPort}`;
}

/** What a proxy says of the request, as far as it is valid. */
function forwardedBy({ headers }: IncomingMessage): Partial<Record<'scheme' | 'host' | 'prefix', string>> {
  const first = (name: string): string | undefined => headers[name]?.toString().split(',')[0]?.trim();
  const standard = (name: string): string | undefined =>
    new RegExp(`(?:^|;)\\s*${name}="?([^";]+)`, 'i').exec(first('forwarded') ?? '')?.[1];
  const host = first('x-forwarded-host');
  const port = first('x-forwarded-port');
  return {
    scheme: /^https?$/i.exec(first('x-forwarded-proto') ?? standard('proto') ?? '')?.[0].toLowerCase(),
    host: validHost(host && port && !/:\d+$/.test(host) ? `${host}:${port}` : (host ?? standard('host'))),
    prefix: /^(\/[\w.~%-]+)+/.exec(first('x-forwarded-prefix') ?? '')?.[0],
  };
}
