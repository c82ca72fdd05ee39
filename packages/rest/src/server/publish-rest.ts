import {
  type Bus,
  createServerEndpoint,
  createService,
  type Interceptor,
  type LimitOptions,
  type ScopeOptions,
  type ServerEndpoint,
} from '@phasewire/core';
import { checkOptions, SCOPE_OPTIONS } from '@phasewire/core/internal';
import { checkReadable } from '../content/read.js';
import { PROVIDER_OPTIONS, type ProviderOptions, PROVIDERS, withShared } from '../providers.js';
import type { RouteSpec } from '../route.js';
import { compileRoute } from '../selection/resource.js';
import { ResourceRouter } from '../selection/router.js';
import { Template } from '../selection/template.js';
import { serverBinding } from './binding.js';
import { ROUTER, ROUTES, selectOperation } from './interceptors/select-operation.js';
import { warnOfUnconverted } from './unconverted.js';

/** What holds for all methods of a resource. */
export interface RestResourceOptions<I = Interceptor> extends ProviderOptions, ScopeOptions<I> {
  readonly limits?: LimitOptions | undefined;
}

/** The names in `RestResourceOptions`. */
export const RESOURCE_OPTIONS = [...SCOPE_OPTIONS, ...PROVIDER_OPTIONS, 'limits'];

/** Publishes routes below a path template. It needs no decorators. */
export function publishRest(
  bus: Bus,
  path: string,
  specs: readonly RouteSpec[],
  options: RestResourceOptions = {},
): ServerEndpoint[] {
  checkOptions('publishRest()', options, RESOURCE_OPTIONS);
  const template = new Template(path);
  const routes = specs.map((spec) => compileRoute(path, spec));
  for (const route of routes) warnOfUnconverted(route);
  const type = specs[0]?.target?.class;
  const service = createService(bus, type?.name ?? (template.text || '/'), options);
  const providers = withShared(options, [service, bus]);
  for (const parameter of routes.flatMap((route) => route.parameters)) {
    if (parameter.source === 'body' || parameter.source === 'part') {
      checkReadable(parameter.type, providers.readers ?? []);
    }
  }
  const router = ResourceRouter.of(bus);
  const endpoint = createServerEndpoint({
    service,
    // An expression in the template may have characters that a path cannot.
    path: template.text.replace(/[?#]/g, '_') || '/',
    operations: routes.map(({ operation }) => operation),
    binding: serverBinding,
    selector: selectOperation.id,
    limits: options.limits,
    context: [ROUTES.with(routes), ROUTER.with(router), PROVIDERS.with(providers)],
  });
  router.add({ template, routes, class: type, providers, endpoint });
  return [endpoint];
}
