import type { ContextEntry } from '../settings/context.js';
import { PhasewireError } from '../failures/errors.js';
import type { Exchange, Interceptor } from '../model.js';
import { checkOptions } from '../settings/options.js';
import { CHAIN_NAMES } from './chain-description.js';
import type { Observe } from './observer.js';

/** Interceptors for each of the four chains. */
export interface Chains<I = Interceptor> {
  /** Requests on a server. Replies on a client, where a fault leaves this chain in PRE_UNMARSHAL. */
  readonly in?: readonly I[] | undefined;
  /** Requests on a client, and replies on a server. */
  readonly out?: readonly I[] | undefined;
  /** Faults that a client receives. */
  readonly inFault?: readonly I[] | undefined;
  /** Faults that a server sends. */
  readonly outFault?: readonly I[] | undefined;
}

/** A named bundle of interceptors. */
export interface Feature extends Chains {
  readonly name: string;
  /** Watches every interceptor of each exchange in the feature's scope. An operation's scope on a server is too late for that. */
  readonly observe?: Observe | undefined;
  /** Never set. It keeps `mtom` from passing for `mtom()`. */
  readonly call?: never;
}

/** What can be attached to any scope: a bus, a service, an endpoint or client, an operation, or one call. */
export interface InterceptorOptions<I = Interceptor> extends Chains<I> {
  readonly features?: readonly Feature[] | undefined;
}

/** Interceptors and context values, for the scopes that hold both. */
export interface ScopeOptions<I = Interceptor> extends InterceptorOptions<I> {
  readonly context?: readonly ContextEntry[] | undefined;
}

/** The names in `InterceptorOptions`. */
export const INTERCEPTOR_OPTIONS: readonly string[] = [...CHAIN_NAMES, 'features'];

/** The names in `ScopeOptions`. */
export const SCOPE_OPTIONS: readonly string[] = [...INTERCEPTOR_OPTIONS, 'context'];

/** Throws on lists and features that would otherwise attach nothing, and so leave a requirement out unnoticed. */
export function checkScope(origin: string, scope: InterceptorOptions<unknown>): void {
  for (const name of INTERCEPTOR_OPTIONS) {
    if (!Array.isArray(Reflect.get(scope, name) ?? [])) {
      throw new PhasewireError('INVALID_OPTION', `\`${name}\` of ${origin} must be an array`);
    }
  }
  for (const feature of scope.features ?? []) checkFeature(origin, feature);
}

/** Throws on interceptors for the other side's fault chain, which would never run. A feature may serve both sides. */
export function checkSide(origin: string, scope: Chains, side: Exchange['side']): void {
  const [own, foreign] =
    side === 'server' ? (['outFault', 'inFault'] as const) : (['inFault', 'outFault'] as const);
  if (scope[foreign]?.length) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `\`${foreign}\` of ${origin} would never run: a ${side}'s faults pass \`${own}\``,
    );
  }
}

function checkFeature(origin: string, feature: Feature): void {
  const given: unknown = feature;
  const refuse = (advice: string): never => {
    throw new PhasewireError(
      'INVALID_OPTION',
      `Something in \`features\` of ${origin} is not a feature. ${advice}`,
    );
  };
  const interceptor: unknown = typeof given === 'function' ? given.prototype : given;
  if (interceptor instanceof Object && 'handleMessage' in interceptor) {
    refuse('An interceptor goes in `in` or `out`');
  }
  if (typeof given === 'function') refuse(`Call it: ${given.name}()`);
  if (!(given instanceof Object && 'name' in given)) {
    refuse('It needs a name, and interceptors in `in` or `out`');
  }
  checkOptions(`The feature ${feature.name}`, feature, ['name', 'observe', ...CHAIN_NAMES]);
  checkScope(`the feature ${feature.name}`, feature);
}
