import type { HeaderMap } from '../content/header-map.js';
import { PhasewireError } from '../failures/errors.js';
import type { Exchange } from '../model.js';
import type { Endpoint } from './endpoint.js';
import type { IncomingRequest } from './transport.js';

/** A service at a path. */
export interface ServerEndpoint extends Endpoint {
  readonly path: string;
  /** Starts an exchange for a request. `done` resolves when it has ended, and never rejects. */
  serve(request: IncomingRequest): { exchange: Exchange; done: Promise<void> };
}

/** What is known of a request before an endpoint has it. */
export interface RequestHead {
  readonly method: string;
  /** Below the place where the bus is mounted, with the query. */
  readonly target: string;
  readonly headers: HeaderMap;
}

/** Finds endpoints whose paths are not fixed, such as those of REST resources. */
export interface Router {
  readonly endpoints: readonly ServerEndpoint[];
  route(path: string, head: () => RequestHead): ServerEndpoint | undefined;
}

/** The endpoints of a bus, by their paths. */
export class Routes {
  readonly routers = new Set<Router>();
  readonly #endpoints = new Map<string, ServerEndpoint>();

  get endpoints(): ServerEndpoint[] {
    return [...this.#endpoints.values(), ...[...this.routers].flatMap((router) => router.endpoints)];
  }

  add(endpoints: readonly ServerEndpoint[]): void {
    const added = new Map<string, ServerEndpoint>();
    for (const endpoint of endpoints) {
      const path = normalPath(endpoint.path);
      const taken = this.#endpoints.get(path) ?? added.get(path);
      if (taken) {
        throw new PhasewireError(
          'DUPLICATE_PATH',
          `${taken.service.name} is published at ${taken.path} already`,
        );
      }
      added.set(path, endpoint);
    }
    for (const [path, endpoint] of added) this.#endpoints.set(path, endpoint);
  }

  find(path: string, head: () => RequestHead): ServerEndpoint | undefined {
    let endpoint = this.#endpoints.get(path) ?? this.#endpoints.get(normalPath(path));
    for (const router of this.routers) endpoint ??= router.route(path, head);
    return endpoint;
  }
}

function normalPath(path: string): string {
  const trimmed = path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path;
  try {
    return decodeURI(trimmed);
  } catch {
    return trimmed;
  }
}
