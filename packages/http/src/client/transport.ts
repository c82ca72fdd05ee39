import {
  type ByteStream,
  HeaderMap,
  PhasewireError,
  type Transport,
  type TransportControl,
  type WireReply,
  type WireRequest,
} from '@phasewire/core';
import { hasNoContent } from '@phasewire/core/internal';
import type { CookieJar } from 'tough-cookie';
import type { Dispatcher } from 'undici';
import { makeAgent } from './agent.js';
import { contentLength, toOutgoingHeaders } from '../headers.js';
import { IncomingBody, silence } from '../incoming-body.js';
import {
  type Authentication,
  authorization,
  checkNetwork,
  credentialsIn,
  makeJar,
  type NetworkOptions,
} from './network.js';
import { networkError } from './network-error.js';

/** Beside framing, undici refuses these two. A request means the same without them. */
const NOT_FOR_UNDICI = /^(content-length|transfer-encoding|expect|keep-alive)$/i;

const PIECE = 1024 * 1024;

/** Sends requests over HTTP with undici, and keeps connections alive. It follows no redirect and repeats no request. */
export class HttpTransport implements Transport {
  readonly #options: NetworkOptions;
  readonly #credentials = new Map<string, Authentication>();
  /** For each request, the end of its exchange. */
  readonly #running = new Set<Promise<void>>();
  #agent: Promise<Dispatcher> | undefined;
  #dispatcher: Dispatcher | Promise<Dispatcher> | undefined;
  #jar: Promise<CookieJar | undefined> | undefined;

  constructor(options: NetworkOptions = {}) {
    checkNetwork(options);
    this.#options = options;
  }

  /** Lets the `auth` option, or else the credentials in the address itself, go to the origin of an address. */
  trust(address: string): void {
    const url = URL.parse(address);
    const auth = url && (this.#options.auth ?? credentialsIn(url));
    if (auth && /^https?:$/.test(url.protocol)) this.#credentials.set(url.origin, auth);
  }

  async send(request: WireRequest, control: TransportControl): Promise<WireReply> {
    const { signal, limits } = control;
    const url = httpUrl(request.url);
    const body = inPiecesIfLarge(request.body);
    const jar = this.#options.cookies ? await (this.#jar ??= makeJar(this.#options)) : undefined;
    const auth = credentialsIn(url) ?? this.#credentials.get(url.origin);
    const identified =
      (auth ?? jar)
        ? await unlessAborted(identify(request.headers, url, auth, jar), signal)
        : request.headers;
    const size = body instanceof Uint8Array ? undefined : body.size;
    const headers = toOutgoingHeaders(identified, size, NOT_FOR_UNDICI);
    let sourceFailure: { error: unknown } | undefined;
    const explain = (error: unknown): unknown => {
      if (signal.aborted) return signal.reason;
      return sourceFailure ? sourceFailure.error : networkError(error, url, limits.idleTimeout);
    };
    this.#track(control);
    const dispatcher = await (this.#dispatcher ??= this.#makeDispatcher());
    try {
      const sending = dispatcher.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method: request.method,
        headers,
        // undici documents async iterables as bodies, though its types leave them out.
        body:
          body instanceof Uint8Array ? body : (watch(body, (error) => (sourceFailure = { error })) as never),
        signal,
        headersTimeout: Number.isFinite(limits.idleTimeout) ? limits.idleTimeout : 0,
        // IncomingBody times the silence itself, and only while someone waits.
        bodyTimeout: 0,
      });
      const response = await unlessAborted(sending, signal);
      control.onEnd(() => {
        incoming.release(signal.reason);
        response.body.destroy();
      });
      const replyHeaders = new HeaderMap(response.headers);
      const incoming = new IncomingBody(response.body, {
        size: hasNoContent(response.statusCode, request.method) ? 0 : contentLength(replyHeaders),
        idleTimeout: limits.idleTimeout,
        silent: () => silence(url.origin + url.pathname, limits.idleTimeout),
        broken: explain,
      });
      for (const cookie of replyHeaders.getAll('set-cookie')) {
        await jar?.setCookie(cookie, url.href, { ignoreError: true });
      }
      return { status: response.statusCode, headers: replyHeaders, body: incoming };
    } catch (error) {
      throw explain(error);
    }
  }

  /** Lets running requests finish, and closes the connections that this transport opened. */
  async close(): Promise<void> {
    const [making, ended] = [this.#agent, Promise.all(this.#running)];
    this.#agent = undefined;
    this.#dispatcher = undefined;
    // An agent that could not be made has failed its calls already.
    const agent = await making?.catch(() => undefined);
    // undici would also wait for a connection that only a cancelled request has asked for.
    if (agent) await Promise.race([agent.close(), ended.then(() => agent.destroy())]);
  }

  #track(control: TransportControl): void {
    const end = new Promise<void>((resolve) => {
      control.onEnd(() => {
        this.#running.delete(end);
        resolve();
      });
    });
    this.#running.add(end);
  }

  #makeDispatcher(): Dispatcher | Promise<Dispatcher> {
    const { dispatcher } = this.#options;
    if (typeof dispatcher === 'object') return dispatcher;
    this.#agent = makeAgent(this.#options);
    return dispatcher ? this.#agent.then(dispatcher) : this.#agent;
  }
}

/** A copy of some headers with credentials and cookies. An Authorization that a call gives stays. */
async function identify(
  given: HeaderMap,
  url: URL,
  auth: Authentication | undefined,
  jar: CookieJar | undefined,
): Promise<HeaderMap> {
  const headers = new HeaderMap(given);
  if (auth && !headers.has('authorization')) headers.set('Authorization', await authorization(auth));
  const cookies = await jar?.getCookieString(url.href);
  if (cookies) headers.set('Cookie', [...headers.getAll('cookie'), cookies].join('; '));
  return headers;
}

/** A token or a cookie store takes no signal, and undici heeds its own only once it has connected. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** undici starts its wait for the reply again with each write, so a single long one would pass for silence. */
function inPiecesIfLarge(body: Uint8Array | ByteStream): Uint8Array | ByteStream {
  if (!(body instanceof Uint8Array) || body.length <= PIECE) return body;
  return {
    size: body.length,
    // eslint-disable-next-line @typescript-eslint/require-await -- the protocol asks for an async iterator
    async *[Symbol.asyncIterator]() {
      for (let start = 0; start < body.length; start += PIECE) yield body.subarray(start, start + PIECE);
    },
  };
}

function httpUrl(address: string): URL {
  const url = URL.parse(address);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new PhasewireError(
    'INVALID_ADDRESS',
    `"${address.replace(/\/\/[^/]*@|\?.*/g, '')}" is not an http or https URL`,
  );
}

/** Notes a source's own failure, which undici would report as a failure of the connection. */
async function* watch(source: ByteStream, onFailure: (error: unknown) => void): AsyncIterable<Uint8Array> {
  try {
    yield* source;
  } catch (error) {
    onFailure(error);
    throw error;
  }
}
