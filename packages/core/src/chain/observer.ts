import type { Exchange, Interceptor, Message } from '../model.js';
import type { ChainTrace } from './trace.js';

/** Watches the interceptors of one exchange, for a tool that shows them. It must change nothing. What it throws goes to `onError`. */
export interface ChainObserver {
  /** Runs just before an interceptor's `handleMessage`. */
  enter(message: Message, interceptor: Interceptor): void;
  /** Runs when that has returned or thrown, or its promise has settled. */
  leave(message: Message, interceptor: Interceptor): void;
  /** Runs when a failure has been unwound past an interceptor, and its `handleFault`, if it has one, has run. */
  unwind(message: Message, interceptor: Interceptor): void;
  /** Runs last of all, when the exchange has ended. */
  end(trace: ChainTrace): void;
}

/** Runs before an exchange's first interceptor, and gives the observer of that exchange. */
export type Observe = (exchange: Exchange) => ChainObserver;
