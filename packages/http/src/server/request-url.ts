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

/** The host that a request names, or else the address at which it came in. */
export function hostOf(named: string | undefined, socket: Socket): string {
  return validHost(named) ?? ownAddress(socket);
}

function ownAddress({ localAddress = 'localhost', localPort = 80 }: Socket): string {
  return `${isIPv6(localAddress) ? `[${localAddress}]` : localAddress}:${localPort}`;
}

/** What a proxy says of the request, as far as it is valid. */
export function forwardedBy(
  header: (name: string) => string | undefined,
): Partial<Record<'scheme' | 'host' | 'prefix', string>> {
  const first = (name: string): string | undefined => header(name)?.split(',')[0]?.trim();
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
