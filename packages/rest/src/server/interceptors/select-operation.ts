import { Attachment, type Interceptor, Key, type Message, parseMediaType, Phase } from '@phasewire/core';
import { quote, shortName } from '@phasewire/core/internal';
import { FORM, readForm } from '../../content/form.js';
import { Problem } from '../../problem.js';
import { PROVIDERS } from '../../providers.js';
import { decodeComponent, RequestValues } from '../../selection/request-values.js';
import type { Route } from '../../selection/resource.js';
import type { ResourceRouter } from '../../selection/router.js';
import { allowedBy, atPath, best, fitting, withVerb } from '../../selection/select.js';
import { comparablePath } from '../../selection/template.js';

/** On an endpoint. */
export const ROUTES = new Key<readonly Route[]>('REST routes');
/** On an endpoint: the router of all resources on its bus. */
export const ROUTER = new Key<ResourceRouter>('REST router');

/** On an exchange, once its route is known. */
export const SELECTED = new Key<{ route: Route; request: RequestValues }>('REST route');

/** Selects by path, verb, media types and parameters. */
export const selectOperation: Interceptor = {
  id: 'rest.select-operation',
  phase: Phase.PRE_UNMARSHAL,
  async handleMessage(message) {
    const { exchange, headers } = message;
    const request = new RequestValues({ method: exchange.method, target: exchange.target ?? '/', headers });
    decodeComponent(request.path);
    const path = comparablePath(request.path);
    const own = atPath(exchange.require(ROUTES), path);
    if (own.length === 0) throw new Problem(404, `There is nothing at ${quote(request.path, 200)}`);
    const byVerb = withVerb(own, request.method);
    // Other resources may serve other verbs and media types at this path.
    const everyones = [...own, ...exchange.require(ROUTER).routesAt(path)];
    if (byVerb.length === 0) {
      const allow = { Allow: allowedBy(everyones) };
      if (request.method !== 'OPTIONS') {
        throw new Problem(405, `${shortName(request.method)} is not allowed here`, { headers: allow });
      }
      exchange.respond({ status: 204, headers: allow });
      return;
    }

    const routes = fitting(byVerb, request);
    const offers = new Set(withVerb(everyones, request.method).map(({ produces }) => produces?.join()));
    if (offers.size > 1) varyByAccept(exchange.reply);
    if (routes.some(({ scored }) => scored.some(({ source }) => source === 'form'))) {
      await provideForm(message, request);
    }
    const { comparator } = exchange.require(PROVIDERS);
    const route = best(routes, request, (first, second) =>
      comparator?.methods?.(first.operation, second.operation, exchange),
    );
    request.provide('path', route.template.match(path) ?? []);
    exchange.set(SELECTED, { route, request });
    exchange.select(route.operation);
  },
};

/** Tells caches that another Accept may get another reply (RFC 9110, 12.5.5). */
export function varyByAccept({ headers }: Message): void {
  const names = headers.get('vary')?.toLowerCase().split(',') ?? [];
  if (!names.some((name) => name.trim() === 'accept')) headers.append('Vary', 'Accept');
}

async function provideForm(message: Message, request: RequestValues): Promise<void> {
  const contentType = message.headers.get('content-type');
  if (parseMediaType(contentType).type !== FORM) return;
  try {
    request.provide(
      'form',
      await readForm(Attachment.from(await message.body.bytes(), { contentType }), message.exchange),
    );
  } catch (error) {
    throw message.refusal(error);
  }
}
