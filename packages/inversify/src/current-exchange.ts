import { AsyncLocalStorage } from 'node:async_hooks';
import { type Exchange, PhasewireError } from '@phasewire/core';

const running = new AsyncLocalStorage<Exchange>();

/** Gives anything in the container, singletons included, the exchange of the service method that is calling it. */
export class CurrentExchange {
  /** Call it where it is needed, and do not keep the result: a singleton would keep one request's for ever. */
  get(): Exchange {
    const exchange = running.getStore();
    if (exchange) return exchange;
    throw new PhasewireError(
      'NO_EXCHANGE',
      'There is a current exchange only while a service method runs, not in a constructor',
    );
  }
}

/** Runs `work`, and all that it starts, with an exchange as the current one. */
export function withExchange<T>(exchange: Exchange, work: () => T): T {
  return running.run(exchange, work);
}
