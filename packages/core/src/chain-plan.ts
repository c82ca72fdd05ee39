import { CHAIN_NAMES, type ChainName, type InterceptorOptions } from './interceptor.js';
import { type Link, orderLinks } from './ordering.js';
import type { PhaseOrder } from './phases.js';

/** The links of each of the four chains. */
export type ChainPlan = Readonly<Record<ChainName, readonly Link[]>>;

/** One interceptor's place in a chain. */
export interface ChainEntry {
  readonly phase: string;
  readonly id: string;
  /** The scope that it is attached to, and the feature that brought it. */
  readonly origin: string;
}

/** The four chains in running order. As a string, it is a table. */
export type ChainDescription = Readonly<Record<ChainName, readonly ChainEntry[]>> & { toString(): string };

/** Makes one value for each of the four chains. */
export function forEachChain<T>(make: (chain: ChainName) => T): Record<ChainName, T> {
  return { in: make('in'), out: make('out'), inFault: make('inFault'), outFault: make('outFault') };
}

/** The links that a scope registers: those of its features, and then its own. */
export function linksOf(origin: string, scope: InterceptorOptions): ChainPlan {
  return forEachChain((chain) => [
    ...(scope.features ?? []).flatMap((feature) =>
      (feature[chain] ?? []).map((interceptor) => ({
        interceptor,
        origin: `${origin}, feature ${feature.name}`,
      })),
    ),
    ...(scope[chain] ?? []).map((interceptor) => ({ interceptor, origin })),
  ]);
}

/** Orders the links of several scopes, the outermost first. */
export function planChains(scopes: readonly ChainPlan[], phases: PhaseOrder): ChainPlan {
  return forEachChain((chain) =>
    orderLinks(
      scopes.flatMap((scope) => scope[chain]),
      chain.startsWith('in') ? phases.in : phases.out,
    ),
  );
}

/** Whether a scope has anything to add to a chain. */
export function hasInterceptors(scope: InterceptorOptions): boolean {
  return Boolean(scope.features?.length) || CHAIN_NAMES.some((chain) => scope[chain]?.length);
}

/** The phase, id and origin of each link. */
export function describeLinks(links: readonly Link[]): ChainEntry[] {
  return links.map(({ interceptor: { phase, id }, origin }) => ({ phase, id, origin }));
}

/** Describes all four chains. */
export function describePlan(plan: ChainPlan): ChainDescription {
  const chains = forEachChain((chain) => describeLinks(plan[chain]));
  const entries = Object.values(chains).flat();
  const width = (column: keyof ChainEntry): number =>
    Math.max(...entries.map((entry) => entry[column].length));
  const row = ({ phase, id, origin }: ChainEntry): string =>
    `  ${phase.padEnd(width('phase'))}  ${id.padEnd(width('id'))}  ${origin}`;
  const toString = (): string =>
    CHAIN_NAMES.filter((chain) => chains[chain].length > 0)
      .flatMap((chain) => [chain, ...chains[chain].map(row)])
      .join('\n');
  return Object.defineProperty(chains, 'toString', { value: toString });
}
