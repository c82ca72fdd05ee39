import type { Bus } from './bus.js';
import {
  type ChainDescription,
  type ChainPlan,
  describePlan,
  hasInterceptors,
  linksOf,
  planChains,
} from './chain-plan.js';
import { Context } from './context.js';
import { PhasewireError } from './errors.js';
import type { Chains, Feature, Interceptor, ScopeOptions } from './interceptor.js';
import { type Limits, resolveLimits } from './limits.js';
import type { Operation } from './operation.js';
import { suggest } from './options.js';
import { Phase } from './phases.js';

/** Operations that are offered or used together. Its interceptors and context apply to each of its endpoints. */
export class Service extends Context {
  /** @internal */
  readonly links: ChainPlan;

  constructor(
    readonly bus: Bus,
    readonly name: string,
    options: ScopeOptions = {},
  ) {
    super(bus, options.context);
    this.links = linksOf(`service ${name}`, options);
  }
}

/** What a binding gives to make an endpoint or a client. */
export interface EndpointOptions extends ScopeOptions {
  readonly service: Service;
  /** The protocol's own interceptors. They are registered first, so they lead their phases. */
  readonly binding: Feature;
  readonly operations: readonly Operation[];
  readonly limits?: Partial<Limits> | undefined;
}

/** Hands the message to the transport. */
export const send: Interceptor = {
  id: 'core.send',
  phase: Phase.SEND,
  handleMessage: ({ exchange }) => exchange.send(),
};

/** One end of a conversation: a published address on a server, or a client. Its chains are ordered once. */
export abstract class Endpoint extends Context {
  readonly bus: Bus;
  readonly service: Service;
  /** The protocol that it speaks, such as `soap` or `rest`. */
  readonly binding: string;
  readonly limits: Limits;
  readonly operations: readonly Operation[];
  readonly #plan: ChainPlan;
  readonly #operationPlans = new Map<Operation | undefined, { own: ChainPlan; whole: ChainPlan }>();

  protected constructor(origin: string, builtIn: Chains, options: EndpointOptions) {
    super(options.service, options.context);
    const { service, binding, operations } = options;
    this.service = service;
    this.binding = binding.name;
    this.bus = service.bus;
    this.operations = operations;
    this.limits = resolveLimits(options.limits, this.bus.limits);
    const scopes = [
      linksOf('core', builtIn),
      linksOf(binding.name, binding),
      this.bus.links,
      service.links,
      linksOf(origin, options),
    ];
    this.#plan = planChains(scopes, this.bus.phases);
    for (const operation of operations.filter(({ interceptors }) => hasInterceptors(interceptors))) {
      const own = linksOf(`operation ${operation.name}`, operation.interceptors);
      this.#operationPlans.set(operation, { own, whole: planChains([this.#plan, own], this.bus.phases) });
    }
  }

  /** Each interceptor's phase, id and origin, in running order. With a name, that operation's own are included. */
  describe(operationName?: string): ChainDescription {
    if (operationName === undefined) return describePlan(this.#plan);
    const operation = this.operations.find(({ name }) => name === operationName);
    if (operation) return describePlan(this.planFor(operation));
    const advice = suggest(
      operationName,
      this.operations.map(({ name }) => name),
    );
    throw new PhasewireError('UNKNOWN_OPERATION', `There is no operation "${operationName}". ${advice}`);
  }

  /** @internal */
  planFor(operation?: Operation): ChainPlan {
    return this.#operationPlans.get(operation)?.whole ?? this.#plan;
  }

  /** @internal */
  ownLinks(operation: Operation): ChainPlan {
    return this.#operationPlans.get(operation)?.own ?? linksOf(operation.name, {});
  }
}
