import type { Attachment } from './attachments/attachment.js';
import { hasInterceptors, linksOf, planChains } from './chain-plan.js';
import { ClientExchange } from './client-exchange.js';
import { Endpoint, type EndpointOptions, send } from './endpoint.js';
import { PhasewireError } from './errors.js';
import type { Exchange } from './exchange.js';
import type { HeaderMap, HeaderValues } from './header-map.js';
import type { ScopeOptions } from './interceptor.js';
import type { Operation } from './operation.js';
import type { Transport } from './transport.js';

/** One call, as a binding gives it to its endpoint. */
export interface Call extends ScopeOptions {
  readonly operation: Operation;
  readonly values: unknown;
  readonly url: string;
  /** POST unless given. */
  readonly method?: string | undefined;
  readonly headers?: HeaderValues | HeaderMap | undefined;
  readonly attachments?: readonly Attachment[] | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Milliseconds until the call gives up. */
  readonly timeout?: number | undefined;
}

/** The chains and the transport behind a client. */
export class ClientEndpoint extends Endpoint {
  readonly transport: Transport;

  constructor(options: EndpointOptions & { readonly transport: Transport }) {
    super('client', { out: [send] }, options);
    this.transport = options.transport;
  }

  /** Makes a call, and gives its exchange, which holds the result and the reply. */
  async call(call: Call): Promise<Exchange> {
    if (call.timeout !== undefined && !(call.timeout > 0)) {
      throw new PhasewireError(
        'INVALID_OPTION',
        `timeout must be a number of milliseconds above 0, not ${call.timeout}`,
      );
    }
    const shared = this.planFor(call.operation);
    const plan = hasInterceptors(call)
      ? planChains([shared, linksOf('call', call)], this.bus.phases)
      : shared;
    const exchange = new ClientExchange(this, plan, call);
    await exchange.run();
    return exchange;
  }
}
