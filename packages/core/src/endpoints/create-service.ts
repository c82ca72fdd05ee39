import { Bus } from '../bus.js';
import { type ChainPlan, linksOf } from '../chain/chain-plan.js';
import type { ScopeOptions } from '../chain/scope.js';
import { Context } from '../settings/context.js';
import { PhasewireError } from '../failures/errors.js';
import type { Service } from './endpoint.js';

/** Makes a service, for a binding to give to its endpoints. */
export function createService(bus: Bus, name: string, options: ScopeOptions = {}): Service {
  if (!(bus instanceof Bus)) {
    throw new PhasewireError(
      'INVALID_OPTION',
      'The bus is not a Bus of this copy of @phasewire/core. If `npm ls @phasewire/core` shows two, give all Phasewire packages one version',
    );
  }
  return new BoundService(bus, name, options);
}

/** A service, with what only its endpoints need of it. */
export class BoundService extends Context implements Service {
  readonly links: ChainPlan;

  constructor(
    readonly bus: Bus,
    readonly name: string,
    readonly options: ScopeOptions,
  ) {
    super(bus, options.context);
    this.links = linksOf(`service ${name}`, options);
  }
}
