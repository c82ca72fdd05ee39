// Only the page that we served, in the user's own browser, may talk to us.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Answers a request that has been let in. `url` is below the secret. */
export type Routes = (request: IncomingMessage, response: ServerResponse, url: URL) => Promise<void>;

const HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    ...['script', 'style', 'connect', 'img'].map((kind) => `${kind}-src 'self'`),
    ...['base-uri', 'form-action', 'frame-ancestors'].map((name) => `${name} 'none'`),
    "require-trusted-types-for 'script'",
  ].join('; '),
  'Cache-Control': 'no-store',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  // The URL holds the secret. With `no-referrer`, the page's own requests would have no Origin.
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

/** Serves routes on loopback, below a path that only this process and its user know. A cookie would go to every port. */
export async function listen(port: number, routes: Routes): Promise<{ url: string; close(): Promise<void> }> {
  const secret = `/${randomBytes(24).toString('base64url')}/`;
  // An upload or a call may take long.
  const server = createServer({ requestTimeout: 0 }, (request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const refusal = refusalOf(request, secret);
    if (refusal !== undefined) {
      response
        .writeHead(403, { 'Content-Type': 'text/plain; charset=utf-8', Connection: 'close' })
        .end(`${refusal}\n`);
      return;
    }
    const url = new URL(`http://localhost/${request.url?.slice(secret.length) ?? ''}`);
    routes(request, response, url).catch(() => response.destroy());
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${secret}`,
    async close() {
      if (!server.listening) return;
      const closed = once(server, 'close');
      server.close().closeAllConnections();
      await closed;
    },
  };
}

function refusalOf({ headers, url = '', socket }: IncomingMessage, secret: string): string | undefined {
  const { host = '', origin = `http://${host}` } = headers;
  const port = socket.localPort === 80 ? '' : `:${String(socket.localPort)}`;
  // Another name may be one that a hostile page has pointed at this machine.
  if (![`127.0.0.1${port}`, `localhost${port}`].includes(host)) {
    return 'The explorer answers only to 127.0.0.1 and localhost.';
  }
  const isForeign =
    /^(cross|same)-site$/.test(String(headers['sec-fetch-site'])) && headers['sec-fetch-dest'] !== 'document';
  if (origin !== `http://${host}` || isForeign) return 'The explorer answers only its own page.';
  const [given, wanted] = [Buffer.from(url.slice(0, secret.length)), Buffer.from(secret)];
  const isKnown = given.length === wanted.length && timingSafeEqual(given, wanted);
  return isKnown
    ? undefined
    : 'Open the whole URL that the explorer printed. It has a secret, which is new at each start.';
}
