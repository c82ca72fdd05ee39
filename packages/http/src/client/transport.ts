import {
  HeaderMap,
  PhasewireError,
  type Transport,
  type TransportControl,
  type WireReply,
  type WireRequest,
} from '@phasewire/core';
import type { CookieJar } from 'tough-cookie';
import { type Carrier, Trip, unlessAborted } from './carrier.js';
import { FetchCarrier } from './fetch-carrier.js';
import {
  type Authentication,
  authorization,
  checkNetwork,
  credentialsIn,
  makeJar,
  type NetworkOptions,
} from './network.js';
import { NodeCarrier } from './node-carrier.js';
import { usableTls } from './tls-options.js';
import { UndiciCarrier } from './undici-carrier.js';

/** Sends requests over HTTP, and keeps connections alive. It follows no redirect and repeats no request. */
export class HttpTransport implements Transport {
  readonly #options: NetworkOptions;
  readonly #credentials = new Map<string, Authentication>();
  /** For each request, the end of its exchange. */
  readonly #running = new Set<Promise<void>>();
  #carrier: Carrier | undefined;
  #jar: Promise<CookieJar | undefined> | undefined;

  constructor(options: NetworkOptions = {}) {
    checkNetwork(options);
    this.#options = options.tls ? { ...options, tls: usableTls(options.tls) } : options;
  }

  /** Lets the `auth` option, or else the credentials in the address itself, go to the origin of an address. */
  trust(address: string): void {
    const url = URL.parse(address);
    const auth = url && (this.#options.auth ?? credentialsIn(url));
    if (auth && /^https?:$/.test(url.protocol)) this.#credentials.set(url.origin, auth);
  }

  async send(request: WireRequest, control: TransportControl): Promise<WireReply> {
    const url = httpUrl(request.url);
    const jar = this.#options.cookies ? await (this.#jar ??= makeJar(this.#options)) : undefined;
    const auth = credentialsIn(url) ?? this.#credentials.get(url.origin);
    const headers =
      (auth ?? jar)
        ? await unlessAborted(identify(request.headers, url, auth, jar), control.signal)
        : request.headers;
    const trip = new Trip(url, { method: request.method, headers, body: request.body }, control);
    this.#track(control);
    const reply = await (this.#carrier ??= carrierFor(this.#options)).send(trip);
    try {
      for (const cookie of reply.headers.getAll('set-cookie')) {
        await jar?.setCookie(cookie, url.href, { ignoreError: true });
      }
    } catch (error) {
      throw trip.explain(error);
    }
    return reply;
  }

  /** Lets running requests finish, and closes the connections that this transport opened. */
  async close(): Promise<void> {
    const carrier = this.#carrier;
    this.#carrier = undefined;
    await carrier?.close(Promise.all(this.#running));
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
}

function carrierFor(options: NetworkOptions): Carrier {
  if (options.fetch) return new FetchCarrier(options.fetch);
  return options.dispatcher ? new UndiciCarrier(options.dispatcher, options) : new NodeCarrier(options);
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

function httpUrl(address: string): URL {
  const url = URL.parse(address);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new PhasewireError(
    'INVALID_ADDRESS',
    `"${address.replace(/\/\/[^/]*@|\?.*/g, '')}" is not an http or https URL`,
  );
}
