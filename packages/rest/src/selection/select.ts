import { Problem } from '../problem.js';
import { compareAccepted, fitOf, preferred } from './media-types.js';
import type { RequestValues } from './request-values.js';
import type { Route } from './resource.js';

/** The routes whose templates fit a comparable path best. */
export function atPath(routes: readonly Route[], path: string): Route[] {
  const matching = routes
    .filter(({ template }) => template.match(path))
    .sort((first, second) => first.template.compare(second.template));
  return matching.filter(({ template }) => matching[0]?.template.compare(template) === 0);
}

/** The value of `Allow` for the routes at a path. HEAD and OPTIONS come free. */
export function allowedBy(routes: readonly Route[]): string {
  const methods = routes.flatMap(({ method }) => (method === 'GET' ? ['GET', 'HEAD'] : method));
  return [...new Set([...methods, 'OPTIONS'])].sort().join(', ');
}

/** Those of some routes that answer a verb. The ones for GET answer HEAD, unless it has its own. */
export function withVerb(routes: readonly Route[], verb: string): Route[] {
  const own = routes.filter(({ method }) => method === verb);
  return own.length === 0 && verb === 'HEAD' ? withVerb(routes, 'GET') : own;
}

/** Those of some routes that take a request's body. */
export function consuming(routes: readonly Route[], request: RequestValues): Route[] {
  const contentType = contentTypeOf(request);
  return routes.filter(({ consumes }) => contentType === undefined || fitOf(consumes, contentType) >= 0);
}

/** Those of the routes for a verb that fit a request's media types. It throws 415 or 406 if none does. */
export function fitting(routes: readonly Route[], request: RequestValues): [Route, ...Route[]] {
  const byContent = consuming(routes, request);
  if (byContent.length === 0) throw new Problem(415, `The body must be ${listed(routes, 'consumes')}`);

  const [first, ...others] = byContent.filter(
    ({ produces }) => !produces || preferred(request.headers.get('accept'), produces) !== undefined,
  );
  if (!first) throw new Problem(406, `The reply can only be ${listed(byContent, 'produces')}`);
  return [first, ...others];
}

/** The best of some fitting routes: by the comparator, then by media types, then by parameters, then the first. */
export function best(
  routes: readonly [Route, ...Route[]],
  request: RequestValues,
  ask?: (first: Route, second: Route) => number | undefined,
): Route {
  const contentType = contentTypeOf(request);
  const accept = request.headers.get('accept');
  const consumed = ({ consumes }: Route): number =>
    contentType === undefined ? 0 : fitOf(consumes, contentType);
  const byProduced = (first: Route, second: Route): number => {
    const [one, other] = [first, second].map(({ produces }) => produces && preferred(accept, produces));
    if (one !== undefined && other !== undefined) return compareAccepted(accept, one, other);
    // A client that names a type is better served by a method that promises it.
    const isNamed = (type: string | undefined): number =>
      Number(type !== undefined && fitOf(accept?.split(','), type) > 0);
    return isNamed(other) - isNamed(one);
  };
  const compare = (first: Route, second: Route): number =>
    ask?.(first, second) ||
    consumed(second) - consumed(first) ||
    byProduced(first, second) ||
    scoreOf(second, request) - scoreOf(first, request);
  return routes.reduce((winner, route) => (compare(winner, route) > 0 ? route : winner));
}

/** +2 for each parameter that the request has, however often, and -1 for each that it lacks and that has no default. */
function scoreOf({ scored }: Route, request: RequestValues): number {
  return scored.reduce(
    (sum, { source, name, hasDefault }) =>
      sum + (request.all(source, name).length > 0 ? 2 : hasDefault ? 0 : -1),
    0,
  );
}

/** Undefined for a request that has neither a type nor a body. */
export function contentTypeOf({ headers, method }: RequestValues): string | undefined {
  const hasBody = headers.has('transfer-encoding') || Number(headers.get('content-length') ?? 0) > 0;
  if (!hasBody && (method === 'GET' || method === 'HEAD')) return undefined;
  return headers.get('content-type') ?? (hasBody ? 'application/octet-stream' : undefined);
}

function listed(routes: readonly Route[], list: 'consumes' | 'produces'): string {
  return [...new Set(routes.flatMap((route) => route[list] ?? []))].join(' or ');
}
