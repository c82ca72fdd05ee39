import type { Dispatcher } from 'undici';
import { authorization, credentialsIn, type NetworkOptions, refuse } from './network.js';

/** The time that undici gives a connection. It would give a proxy five minutes to open a tunnel. */
const CONNECT_TIMEOUT = 10_000;

/** The connections that `tls` and `proxy` ask for. undici is loaded only now, because a server never needs it. */
export async function makeAgent({ tls, proxy }: NetworkOptions): Promise<Dispatcher> {
  const { Agent, EnvHttpProxyAgent, errors, Pool, ProxyAgent } = await import('undici');
  if (proxy === undefined) return new Agent({ connect: tls });
  const clientFactory = (origin: URL, options: object): Dispatcher => {
    const pool = new Pool(origin, { ...options, headersTimeout: CONNECT_TIMEOUT });
    const openTunnel = pool.connect.bind(pool);
    const connect = (tunnel: Dispatcher.ConnectOptions): Promise<Dispatcher.ConnectData> =>
      openTunnel(tunnel).catch((error: unknown) => {
        if (!(error instanceof errors.HeadersTimeoutError)) throw error;
        throw new errors.ConnectTimeoutError(`the proxy opened no tunnel in ${CONNECT_TIMEOUT} ms`);
      });
    return Object.assign(pool, { connect });
  };
  // Company proxies tunnel only to port 443, so plain HTTP is forwarded instead.
  const shared = { requestTls: tls, proxyTls: { ca: tls?.ca }, proxyTunnel: false, clientFactory };
  if (proxy !== 'environment') {
    // By itself, undici drops a username that has no password.
    const auth = credentialsIn(new URL(proxy));
    return new ProxyAgent({ ...shared, uri: proxy, token: auth && (await authorization(auth)) });
  }
  try {
    return new EnvHttpProxyAgent({ ...shared, connect: tls });
  } catch {
    // The cause is left out, because it holds the URL with its password.
    return refuse('HTTP_PROXY or HTTPS_PROXY is not an http or https URL');
  }
}
