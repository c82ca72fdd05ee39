import {
  type ChainDescription,
  type ChainEntry,
  type ChainName,
  describeChains,
  forEachChain,
} from './chain-description.js';
import type { Observe } from './observer.js';
import { type Link, orderLinks } from './ordering.js';
import type { PhaseOrder } from './phases.js';
import { checkScope, INTERCEPTOR_OPTIONS, type InterceptorOptions } from './scope.js';

/** The links of each of the four chains, and those who watch them. */
export interface ChainPlan extends Readonly<Record<ChainName, readonly Link[]>> {
  readonly observers: readonly Observe[];
}

/** The links that a scope registers: those of its features, and then its own. */
export function linksOf(origin: string, scope: InterceptorOptions): ChainPlan {
  checkScope(origin, scope);
  const links = forEachChain((chain): Link[] => [
    ...(scope.features ?? []).flatMap((feature) =>
      (feature[chain] ?? []).map((interceptor) => ({
        interceptor,
        origin: `${origin}, feature ${feature.name}`,
        isFromFeature: true,
      })),
    ),
    ...(scope[chain] ?? []).map((interceptor) => ({ interceptor, origin })),
  ]);
  return { ...links, observers: (scope.features ?? []).flatMap(({ observe }) => observe ?? []) };
}

/** Orders the links of several scopes, the outermost first. */
export function planChains(scopes: readonly ChainPlan[], phases: PhaseOrder): ChainPlan {
  const links = forEachChain((chain) =>
    orderLinks(
      scopes.flatMap((scope) => scope[chain]),
      chain.startsWith('in') ? phases.in : phases.out,
    ),
  );
  return { ...links, observers: [...new Set(scopes.flatMap(({ observers }) => observers))] };
}

/** Whether a scope has anything to add to a chain. */
export function hasInterceptors(scope: InterceptorOptions): boolean {
  return INTERCEPTOR_OPTIONS.some((name) => {
    const given: unknown = Reflect.get(scope, name) ?? [];
    return !Array.isArray(given) || given.length > 0;
  });
}

/** The phase, id and origin of each link. */
export function describeLinks(links: readonly Link[]): ChainEntry[] {
  return links.map(({ interceptor: { phase, id }, origin }) => ({ phase, id, origin }));
}

/** Describes all four chains. */
export function describePlan(plan: ChainPlan): ChainDescription {
  return describeChains(forEachChain((chain) => describeLinks(plan[chain])));
}
