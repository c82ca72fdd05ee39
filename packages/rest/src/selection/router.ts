import {
  type Bus,
  PhasewireError,
  type RequestHead,
  type Router,
  type ServerEndpoint,
} from '@phasewire/core';
import { RequestValues } from './request-values.js';
import { type Resource, type Route, signatureOf } from './resource.js';
import { atPath, best, fitting } from './select.js';
import { comparablePath } from './template.js';

const routers = new WeakMap<Bus, ResourceRouter>();

/** Chooses among the resources of one bus. Each has an endpoint of its own, so that its interceptors run from RECEIVE on. */
export class ResourceRouter implements Router {
  readonly #resources: Resource[] = [];

  static of(bus: Bus): ResourceRouter {
    const router = routers.get(bus) ?? new ResourceRouter();
    routers.set(bus, router);
    bus.addRouter(router);
    return router;
  }

  get endpoints(): ServerEndpoint[] {
    return this.#resources.map(({ endpoint }) => endpoint);
  }

  /** Adds a resource, unless it has a method that no request and no comparator can tell from another. */
  add(resource: Resource): void {
    const { comparator } = resource.providers;
    const others = this.#resources.filter((other) => !(comparator ?? other.providers.comparator)?.classes);
    const taken = new Map(others.flatMap(({ routes }) => routes).map((route) => [signatureOf(route), route]));
    for (const route of resource.routes) {
      const twin = taken.get(signatureOf(route));
      if (twin) {
        const [first, second] = [twin, route].map(({ target, operation }) =>
          [target?.class.name, operation.name].filter(Boolean).join('.'),
        );
        throw new PhasewireError(
          'AMBIGUOUS_ROUTE',
          `${first ?? ''} and ${second ?? ''} have the same path, verb, media types and parameters`,
        );
      }
      if (!comparator?.methods) taken.set(signatureOf(route), route);
    }
    this.#resources.push(resource);
  }

  /** The routes of all resources that fit a comparable path best. */
  routesAt(path: string): Route[] {
    return atPath(
      this.#resources.flatMap(({ routes }) => routes),
      path,
    );
  }

  route(rawPath: string, head: () => RequestHead): ServerEndpoint | undefined {
    const path = comparablePath(rawPath);
    const matching = this.#resources.filter(({ routes }) =>
      routes.some(({ template }) => template.match(path)),
    );
    if (matching.length > 1) return this.#choose(matching, path, head())?.endpoint;
    // A path below a resource is its own to answer with 404, unless the resource is at the root, where other routes are.
    return (
      matching[0] ?? this.#resources.find(({ template }) => template.text !== '' && template.covers(path))
    )?.endpoint;
  }

  #choose(matching: readonly Resource[], path: string, head: RequestHead): Resource | undefined {
    const unbeaten = matching.filter(
      (resource) =>
        !matching.some((rival) => rival !== resource && compareClasses(rival, resource, head) < 0),
    );
    const candidates = unbeaten.length > 0 ? unbeaten : matching;
    const routes = atPath(
      candidates.flatMap((resource) => resource.routes),
      path,
    );
    const request = new RequestValues(head);
    let chosen = routes.find(({ method }) => method === head.method) ?? routes[0];
    try {
      chosen = best(fitting(routes, request), request);
    } catch {
      // The endpoint comes to the same refusal, and sends it through its chains.
    }
    return candidates.find((resource) => chosen && resource.routes.includes(chosen));
  }
}

function compareClasses(first: Resource, second: Resource, head: RequestHead): number {
  const comparator = first.providers.comparator ?? second.providers.comparator;
  try {
    return (first.class && second.class && comparator?.classes?.(first.class, second.class, head)) ?? 0;
  } catch {
    return 0;
  }
}
