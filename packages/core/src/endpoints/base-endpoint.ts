import type { Bus } from '../bus.js';
import type { ChainDescription } from '../chain/chain-description.js';
import { type ChainPlan, describePlan, hasInterceptors, linksOf, planChains } from '../chain/chain-plan.js';
import { Phase } from '../chain/phases.js';
import { type Chains, checkSide, type Feature, type ScopeOptions } from '../chain/scope.js';
import { Context } from '../settings/context.js';
import { PhasewireError } from '../failures/errors.js';
import { type LimitOptions, type Limits, resolveLimits } from '../settings/limits.js';
import type { Exchange, Interceptor } from '../model.js';
import { suggest } from '../settings/options.js';
import { BoundOperation } from './create-operation.js';
import { BoundService } from './create-service.js';
import type { Endpoint, Service } from './endpoint.js';
import type { Operation } from './operation.js';

/** What a binding gives to make an endpoint or a client. */
export interface EndpointOptions extends ScopeOptions {
  readonly service: Service;
  /** The protocol's own interceptors. They are registered first, so they lead their phases. */
  readonly binding: Feature;
  readonly operations: readonly Operation[];
  readonly limits?: LimitOptions | undefined;
}

/** Hands the message to the transport. */
export const send: Interceptor = {
  id: 'core.send',
  phase: Phase.SEND,
  handleMessage: ({ exchange }) => exchange.send(),
};

/** What endpoints do alike on both sides: order their chains, once. */
export abstract class BaseEndpoint extends Context implements Endpoint {
  abstract readonly path: string | undefined;
  readonly bus: Bus;
  readonly service: Service;
  readonly binding: string;
  readonly limits: Limits;
  readonly operations: readonly Operation[];
  readonly #plan: ChainPlan;
  readonly #operationPlans = new Map<Operation | undefined, { own: ChainPlan; whole: ChainPlan }>();

  protected constructor(side: Exchange['side'], origin: string, builtIn: Chains, options: EndpointOptions) {
    super(options.service, options.context);
    const { service, binding, operations } = options;
    if (!(service instanceof BoundService && operations.every((one) => one instanceof BoundOperation))) {
      throw new PhasewireError(
        'INVALID_OPTION',
        'An endpoint needs what createService() and createOperation() make',
      );
    }
    checkSide(`service ${service.name}`, service.options, side);
    checkSide(origin, options, side);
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
      checkSide(`operation ${operation.name}`, operation.interceptors, side);
      const own = linksOf(`operation ${operation.name}`, operation.interceptors);
      this.#operationPlans.set(operation, { own, whole: planChains([this.#plan, own], this.bus.phases) });
    }
  }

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

  planFor(operation?: Operation): ChainPlan {
    return this.#operationPlans.get(operation)?.whole ?? this.#plan;
  }

  ownLinks(operation: Operation): ChainPlan {
    return this.#operationPlans.get(operation)?.own ?? linksOf(operation.name, {});
  }
}
