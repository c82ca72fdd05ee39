import {
  type ByteStream,
  checkOptions,
  HeaderMap,
  PhasewireError,
  type Transport,
  type TransportControl,
  type WireReply,
  type WireRequest,
} from '@phasewire/core';
import type { Dispatcher } from 'undici';
import { contentLength, toOutgoingHeaders } from './headers.js';
import { IncomingBody, silence } from './incoming-body.js';
import { networkError } from './network-error.js';

/** How a client reaches its servers. */
export interface HttpTransportOptions {
  /** An undici dispatcher of your own. You close it. */
  readonly dispatcher?: Dispatcher | undefined;
}

/** Sends requests over HTTP with undici, and keeps connections alive. It follows no redirect and repeats no request. */
export class HttpTransport implements Transport {
  readonly #options: HttpTransportOptions;
  #own: Promise<Dispatcher> | undefined;

  constructor(options: HttpTransportOptions = {}) {
    checkOptions('HttpTransport', options, ['dispatcher']);
    this.#options = options;
  }

  async send(request: WireRequest, control: TransportControl): Promise<WireReply> {
    const { signal, limits } = control;
    const url = httpUrl(request.url);
    const { body } = request;
    const headers = toOutgoingHeaders(request.headers, body instanceof Uint8Array ? undefined : body.size);
    let sourceFailure: { error: unknown } | undefined;
    const explain = (error: unknown): unknown => {
      if (signal.aborted) return signal.reason;
      return sourceFailure ? sourceFailure.error : networkError(error, url, limits.idleTimeout);
    };
    const dispatcher = await this.#dispatcher();
    try {
      const response = await dispatcher.request({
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
      control.onEnd(() => {
        incoming.release();
        response.body.destroy();
      });
      const replyHeaders = new HeaderMap(response.headers);
      const incoming = new IncomingBody(response.body, {
        size: request.method === 'HEAD' ? 0 : contentLength(replyHeaders),
        idleTimeout: limits.idleTimeout,
        silent: () => silence(url.origin + url.pathname, limits.idleTimeout),
        broken: explain,
      });
      return { status: response.statusCode, headers: replyHeaders, body: incoming };
    } catch (error) {
      throw explain(error);
    }
  }

  /** Lets running requests finish, and closes the connections that this transport opened. */
  async close(): Promise<void> {
    const own = this.#own;
    this.#own = undefined;
    await (await own)?.close();
  }

  #dispatcher(): Dispatcher | Promise<Dispatcher> {
    // undici is loaded on first use, because a server never needs it.
    return this.#options.dispatcher ?? (this.#own ??= import('undici').then(({ Agent }) => new Agent()));
  }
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
