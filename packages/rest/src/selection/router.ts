import {
  type Bus,
  PhasewireError,
  type RequestHead,
  type Router,
  type ServerEndpoint,
} from '@phasewire/core';
import { RequestValues } from './request-values.js';
import { type Resource, type Route, signatureOf } from './resource.js';
import { atPath, best, consuming, fitting, withVerb } from './select.js';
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
    // The class is chosen before the body is read, so a form cannot tell methods of two classes apart.
    const headOf = (route: Route): string =>
      signatureOf({ ...route, scored: route.scored.filter(({ source }) => source !== 'form') });
    const theirs = new Map(others.flatMap(({ routes }) => routes).map((route) => [headOf(route), route]));
    const own = new Map<string, Route>();
    for (const route of resource.routes) {
      const twin = own.get(signatureOf(route)) ?? theirs.get(headOf(route));
      if (twin) throw ambiguous(twin, route);
      if (!comparator?.methods) own.set(signatureOf(route), route);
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
    const routesOf = (resources: readonly Resource[]): Route[] =>
      atPath(
        resources.flatMap(({ routes }) => routes),
        path,
      );
    const favoured = withVerb(routesOf(unbeaten), head.method);
    const routes = favoured.length > 0 ? favoured : withVerb(routesOf(matching), head.method);
    const chosen = closest(routes, new RequestValues(head)) ?? routesOf(matching)[0];
    return matching.find((resource) => chosen && resource.routes.includes(chosen));
  }
}

/** The best route, or else the one that got furthest, whose endpoint comes to the same refusal and sends it. */
function closest(routes: readonly Route[], request: RequestValues): Route | undefined {
  let furthest = consuming(routes, request)[0] ?? routes[0];
  try {
    const fit = fitting(routes, request);
    [furthest] = fit;
    return best(fit, request);
  } catch {
    return furthest;
  }
}

function ambiguous(first: Route, second: Route): PhasewireError {
  const names = [first, second].map(({ target, operation }) =>
    [target?.class.name, operation.name].filter(Boolean).join('.'),
  );
  const reason =
    signatureOf(first) === signatureOf(second)
      ? 'have the same path, verb, media types and parameters'
      : 'differ only in form parameters, which count within one class. Move them into one';
  return new PhasewireError('AMBIGUOUS_ROUTE', `${names.join(' and ')} ${reason}`);
}

function compareClasses(first: Resource, second: Resource, head: RequestHead): number {
  const comparator = first.providers.comparator ?? second.providers.comparator;
  try {
    return (first.class && second.class && comparator?.classes?.(first.class, second.class, head)) ?? 0;
  } catch {
    return 0;
  }
}
