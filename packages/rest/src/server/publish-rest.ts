import {
  type Bus,
  checkOptions,
  type Limits,
  SCOPE_OPTIONS,
  type ScopeOptions,
  ServerEndpoint,
  Service,
} from '@phasewire/core';
import { checkReadable } from '../content/read.js';
import { PROVIDER_OPTIONS, PROVIDERS, type Providers, withShared } from '../providers.js';
import type { RouteSpec } from '../route.js';
import { compileRoute } from '../selection/resource.js';
import { ResourceRouter } from '../selection/router.js';
import { Template } from '../selection/template.js';
import { ROUTES, selectOperation, serverBinding } from './interceptors.js';

/** What holds for all methods of a resource. */
export interface ResourceOptions extends Providers {
  readonly limits?: Partial<Limits> | undefined;
}

/** The names in `ResourceOptions`. */
export const RESOURCE_OPTIONS = [...PROVIDER_OPTIONS, 'limits'];

/** Publishes routes below a path template. It needs no decorators. */
export function publishRest(
  bus: Bus,
  path: string,
  specs: readonly RouteSpec[],
  options: ResourceOptions & ScopeOptions = {},
): ServerEndpoint[] {
  checkOptions('publishRest()', options, [...SCOPE_OPTIONS, ...RESOURCE_OPTIONS]);
  const template = new Template(path);
  const routes = specs.map((spec) => compileRoute(path, spec));
  const type = specs[0]?.target?.class;
  const service = new Service(bus, type?.name ?? (template.text || '/'), options);
  const providers = withShared(options, [service, bus]);
  for (const parameter of routes.flatMap((route) => route.parameters)) {
    if (parameter.source === 'body' || parameter.source === 'part') {
      checkReadable(parameter.type, providers.readers ?? []);
    }
  }
  const endpoint = new ServerEndpoint({
    service,
    // An expression in the template may have characters that a path cannot.
    path: template.text.replace(/[?#]/g, '_') || '/',
    operations: routes.map(({ operation }) => operation),
    binding: serverBinding,
    selector: selectOperation.id,
    limits: options.limits,
    context: [ROUTES.with(routes), PROVIDERS.with(providers)],
  });
  ResourceRouter.of(bus).add({ template, routes, class: type, providers, endpoint });
  return [endpoint];
}
