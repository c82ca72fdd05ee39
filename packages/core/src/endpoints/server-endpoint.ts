import { Phase } from '../chain/phases.js';
import { isThenable } from '../chain/running-chain.js';
import { PhasewireError } from '../failures/errors.js';
import { ServerExchange } from '../exchange/server-exchange.js';
import type { Exchange, Interceptor } from '../model.js';
import { BaseEndpoint, type EndpointOptions, send } from './base-endpoint.js';
import { BoundOperation } from './create-operation.js';
import type { Operation } from './operation.js';
import type { ServerEndpoint } from './routes.js';
import type { IncomingRequest } from './transport.js';

/** What a binding gives to make a server's endpoint. */
export interface ServerEndpointOptions extends EndpointOptions {
  /** Below the place where the bus is mounted. */
  readonly path: string;
  /** The id of the binding's interceptor that selects the operation. */
  readonly selector: string;
}

/** Runs the operation, and keeps what it returns as the result. */
const invoke: Interceptor = {
  id: 'core.invoke',
  phase: Phase.INVOKE,
  handleMessage({ exchange }) {
    if (!(exchange.operation instanceof BoundOperation && exchange.operation.invoke)) {
      throw new PhasewireError('UNKNOWN_OPERATION', 'No operation was selected');
    }
    const returned = exchange.operation.invoke(exchange);
    const keep = (result: unknown): void => {
      exchange.result = result;
    };
    if (isThenable(returned)) return Promise.resolve(returned).then(keep);
    keep(returned);
    return undefined;
  },
};

/** Makes a server's endpoint, and orders its chains. `bus.add` publishes it. */
export function createServerEndpoint(options: ServerEndpointOptions): ServerEndpoint {
  return new ServingEndpoint(options);
}

class ServingEndpoint extends BaseEndpoint implements ServerEndpoint {
  readonly path: string;

  constructor(options: ServerEndpointOptions) {
    super('server', `endpoint ${options.path}`, { in: [invoke], out: [send], outFault: [send] }, options);
    if (!/^\/[^?#]*$/.test(options.path)) {
      throw new PhasewireError(
        'INVALID_OPTION',
        `A path starts with "/" and has no query, unlike "${options.path}"`,
      );
    }
    this.path = options.path;
    for (const operation of options.operations) this.#checkJoinsInTime(operation, options.selector);
  }

  serve(request: IncomingRequest): { exchange: Exchange; done: Promise<void> } {
    const exchange = new ServerExchange(this, request);
    // A turn later, so that the adapter holds the exchange before anything can reply.
    return { exchange, done: Promise.resolve().then(() => exchange.run()) };
  }

  #checkJoinsInTime(operation: Operation, selector: string): void {
    const shared = this.planFor().in;
    const whole = this.planFor(operation).in;
    const passed = shared.slice(0, shared.findIndex((link) => link.interceptor.id === selector) + 1);
    if (passed.every((link, position) => link === whole[position])) return;
    const own = this.ownLinks(operation).in;
    const { id, phase } = whole.find((link) => own.includes(link))?.interceptor ?? { id: '', phase: '' };
    throw new PhasewireError(
      'TOO_EARLY_FOR_OPERATION',
      `The interceptor "${id}" of the operation ${operation.name} (in ${phase}) would take effect before the ` +
        'operation is selected in pre-unmarshal. Give it a later phase, or attach it to the service',
    );
  }
}
