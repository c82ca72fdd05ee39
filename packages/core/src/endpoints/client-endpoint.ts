import { hasInterceptors, linksOf, planChains } from '../chain/chain-plan.js';
import { checkSide } from '../chain/scope.js';
import { ClientExchange } from '../exchange/client-exchange.js';
import { type Call, RunningCall } from '../exchange/running-call.js';
import type { Exchange } from '../model.js';
import { checkTimeout } from '../runtime/timer.js';
import { BaseEndpoint, type EndpointOptions, send } from './base-endpoint.js';
import type { Endpoint } from './endpoint.js';
import type { Transport } from './transport.js';

/** What a binding gives to make a client's endpoint. */
export interface ClientEndpointOptions extends EndpointOptions {
  readonly transport: Transport;
}

/** The chains and the transport behind a client. */
export interface ClientEndpoint extends Endpoint {
  /** Makes a call, and gives the exchange of its last attempt, which holds the result and the reply. */
  call(call: Call): Promise<Exchange>;
}

/** Makes a client's endpoint, and orders its chains. */
export function createClientEndpoint(options: ClientEndpointOptions): ClientEndpoint {
  return new CallingEndpoint(options);
}

class CallingEndpoint extends BaseEndpoint implements ClientEndpoint {
  readonly path = undefined;
  readonly #transport: Transport;

  constructor(options: ClientEndpointOptions) {
    super('client', 'client', { out: [send] }, options);
    this.#transport = options.transport;
  }

  async call(call: Call): Promise<Exchange> {
    checkTimeout(call.timeout);
    let plan = this.planFor(call.operation);
    if (hasInterceptors(call)) {
      checkSide('call', call, 'client');
      plan = planChains([plan, linksOf('call', call)], this.bus.phases);
    }
    const running = new RunningCall(this, call, this.#transport);
    try {
      for (;;) {
        const exchange = new ClientExchange(this, plan, running);
        try {
          await exchange.run();
          if (running.delay === undefined || exchange.isCancelled) return exchange;
        } catch (error) {
          if (running.isEndedBy(error, exchange)) throw error;
        }
        await running.pause();
      }
    } catch (error) {
      throw running.withEarlierErrors(error);
    }
  }
}
