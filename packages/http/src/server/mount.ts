import { type Bus, type HeaderMap, PhasewireError, type ServerEndpoint } from '@phasewire/core';
import { checkOptions, shown } from '@phasewire/core/internal';
import { forwardedBy } from './request-url.js';

const BASE_PATH = /^(\/(?!\.\.?(\/|$))[^/\\?#\s]+)*\/?$/;

interface MountOptions<HostRequest> {
  readonly publicUrl?: string | undefined;
  readonly basePath?: string | undefined;
  readonly trustProxy?: boolean | ((request: HostRequest) => boolean) | undefined;
}

/** Where a request came in, as its host tells it. */
interface Arrival {
  readonly scheme: string;
  readonly host: string;
  /** The path and the query, below the place where the bus is mounted. */
  readonly target: string;
  /** The same with the mount path, where a framework has kept that. */
  readonly wholeTarget?: string | undefined;
  readonly headers: HeaderMap;
}

/** Where a request has been routed. */
export interface Destination {
  readonly endpoint: ServerEndpoint;
  readonly url: string;
  readonly target: string;
  readonly headers: HeaderMap;
}

/** The place where a handler serves a bus: which endpoint a request is for, and what address its client used. */
export class Mount<HostRequest> {
  readonly #publicUrl: string | undefined;
  readonly #basePath: string;
  readonly #trustProxy: MountOptions<HostRequest>['trustProxy'];

  constructor(
    private readonly bus: Bus,
    options: MountOptions<HostRequest>,
  ) {
    checkOptions('The handler', options, ['publicUrl', 'basePath', 'trustProxy']);
    this.#publicUrl = checkPublicUrl(options.publicUrl);
    this.#basePath = checkBasePath(options.basePath ?? '');
    this.#trustProxy = options.trustProxy;
    if (this.#publicUrl !== undefined && this.#basePath !== '') {
      throw new PhasewireError(
        'INVALID_OPTION',
        'publicUrl is the whole address, so put the path there and leave basePath out',
      );
    }
  }

  /** The endpoint for a request. It throws what a router throws. */
  find(method: string, target: string, headers: () => HeaderMap): ServerEndpoint | undefined {
    const path = target.includes('?') ? target.slice(0, target.indexOf('?')) : target;
    return this.bus.find(path, () => ({ method, target, headers: headers() }));
  }

  /** The text of the 404 for a target that has no endpoint. */
  notFound(target: string): string {
    const isUnstripped = this.#basePath !== '' && target.startsWith(`${this.#basePath}/`);
    const hint = ' The host has not stripped basePath: publish at the whole path, and leave basePath out.';
    return `No service is published at this path.${isUnstripped ? hint : ''}\n`;
  }

  /** The URL to which the client sent a request. */
  urlOf(request: HostRequest, arrival: Arrival): string {
    if (this.#publicUrl !== undefined) return this.#publicUrl + arrival.target;
    const isTrusted = typeof this.#trustProxy === 'function' ? this.#trustProxy(request) : this.#trustProxy;
    const forwarded = isTrusted ? forwardedBy((name) => arrival.headers.get(name)) : undefined;
    const origin = `${forwarded?.scheme ?? arrival.scheme}://${forwarded?.host ?? arrival.host}`;
    return origin + this.#pathOf(forwarded?.prefix ?? '', arrival);
  }

  /** A proxy or a framework may tell us of a prefix that `basePath` has too, and that one counts once. */
  #pathOf(proxyPrefix: string, { target, wholeTarget = target }: Arrival): string {
    const basePath = this.#basePath;
    if (basePath === '') return proxyPrefix + wholeTarget;
    const base = `${basePath}/`.startsWith(`${proxyPrefix}/`) ? basePath : proxyPrefix + basePath;
    const hasMountPath = (base + target).endsWith(wholeTarget);
    return base + (hasMountPath ? target : wholeTarget);
  }
}

function checkPublicUrl(given: string | undefined): string | undefined {
  const url = given?.replace(/\/$/, '');
  if (url === undefined || (/^https?:\/\//.test(url) && URL.canParse(url))) return url;
  throw new PhasewireError('INVALID_OPTION', `publicUrl must be an http or https URL, not "${url}"`);
}

function checkBasePath(given: unknown): string {
  if (typeof given === 'string' && BASE_PATH.test(given)) {
    return new URL(given, 'http://localhost').pathname.replace(/\/$/, '');
  }
  throw new PhasewireError(
    'INVALID_OPTION',
    `basePath must be a path such as "/soap", not ${shown(given)}. A whole URL goes in publicUrl`,
  );
}
