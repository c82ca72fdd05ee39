import type { ConnectionOptions } from 'node:tls';
import { checkOptions, PhasewireError } from '@phasewire/core';
import type { CookieJar } from 'tough-cookie';
import type { Dispatcher } from 'undici';

/** Credentials for HTTP. A bearer token may come from a function, which is asked for each request. */
export type Authentication =
  | { readonly username: string; readonly password: string }
  | { readonly bearer: string | (() => string | Promise<string>) };

/** How a client reaches its servers. The options combine. */
export interface NetworkOptions {
  /** Sent with the first request, and only to the origins of the service and of its WSDL. */
  readonly auth?: Authentication | undefined;
  /** As for `tls.connect`: `ca` for a private CA, and `cert` with `key`, or `pfx`, for a client certificate. */
  readonly tls?: ConnectionOptions | undefined;
  /** A proxy's URL, which may hold its credentials, or `environment` for HTTP_PROXY, HTTPS_PROXY and NO_PROXY. */
  readonly proxy?: string | undefined;
  /** Keeps cookies and sends them back: in a jar of its own, or in the tough-cookie jar that you give. */
  readonly cookies?: boolean | CookieJar | undefined;
  /** An undici dispatcher, which you close; or a function that wraps the one that `tls` and `proxy` make. */
  readonly dispatcher?: Dispatcher | ((own: Dispatcher) => Dispatcher) | undefined;
}

/** The names in `NetworkOptions`. */
export const NETWORK_OPTIONS = ['auth', 'tls', 'proxy', 'cookies', 'dispatcher'] as const;

/** Throws on network options that cannot work, alone or beside a transport of the user's own. */
export function checkNetwork(options: NetworkOptions & { readonly transport?: unknown }): void {
  const { auth, tls, proxy, dispatcher, transport } = options;
  const refuse = (problem: string): never => {
    throw new PhasewireError('INVALID_OPTION', problem);
  };
  const given = NETWORK_OPTIONS.find((name) => options[name] !== undefined);
  if (transport && given) {
    refuse(`\`${given}\` is an option of the HTTP transport, so it cannot be used with \`transport\``);
  }
  if (typeof dispatcher === 'object' && (tls ?? proxy)) {
    refuse(
      'A dispatcher makes its own connections. To combine it with `tls` or `proxy`, give a function: (own) => own.compose(…)',
    );
  }
  if (
    proxy !== undefined &&
    proxy !== 'environment' &&
    !(/^https?:\/\//.test(proxy) && URL.canParse(proxy))
  ) {
    refuse('proxy is an http or https URL, or "environment"');
  }
  if (!auth) return;
  checkOptions('auth', auth, 'bearer' in auth ? ['bearer'] : ['username', 'password']);
  const secrets: unknown[] = 'bearer' in auth ? [auth.bearer] : [auth.username, auth.password];
  if (secrets.includes(undefined)) refuse('auth needs a username and a password, or a bearer token');
  if ('username' in auth && auth.username.includes(':')) {
    refuse('A username for basic authentication cannot hold a colon (RFC 7617)');
  }
}

/** The value of the Authorization header. */
export async function authorization(auth: Authentication): Promise<string> {
  if ('bearer' in auth) {
    return `Bearer ${typeof auth.bearer === 'function' ? await auth.bearer() : auth.bearer}`;
  }
  return `Basic ${Buffer.from(`${auth.username}:${auth.password}`).toString('base64')}`;
}

/** The connections that `tls` and `proxy` ask for. undici is loaded only now, because a server never needs it. */
export async function makeAgent({ tls, proxy }: NetworkOptions): Promise<Dispatcher> {
  const { Agent, EnvHttpProxyAgent, ProxyAgent } = await import('undici');
  if (proxy === undefined) return new Agent({ connect: tls });
  // Company proxies tunnel only to port 443, so plain HTTP is forwarded instead.
  const shared = { requestTls: tls, proxyTls: { ca: tls?.ca }, proxyTunnel: false };
  return proxy === 'environment'
    ? new EnvHttpProxyAgent({ ...shared, connect: tls })
    : new ProxyAgent({ ...shared, uri: proxy });
}

/** The jar that `cookies` asks for. */
export async function makeJar({ cookies }: NetworkOptions): Promise<CookieJar | undefined> {
  if (cookies !== true) return cookies || undefined;
  const { CookieJar } = await import('tough-cookie');
  return new CookieJar();
}
