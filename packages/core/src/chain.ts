import type { ChainEntry } from './chain-plan.js';
import type { ChainName, Interceptor } from './interceptor.js';
import type { PhaseName } from './phases.js';

/** The chain that a message is passing through. Changes to it hold for this message only. */
export interface Chain {
  readonly name: ChainName;
  /** The interceptors in running order, those that have run included. */
  readonly interceptors: readonly Interceptor[];
  /** The interceptor that started last. */
  readonly current: Interceptor | undefined;

  /**
   * Runs the rest of the chain now, and resolves when it is done or throws what it threw. In a server's in
   * chain that includes the service's method; in a client's out chain, the reply and its in chain.
   */
  proceed(): Promise<void>;

  /** Skips the interceptors that have not started. Nothing is unwound. */
  abort(): void;

  /** Adds an interceptor. Throws if its place is one that the message has passed. */
  add(interceptor: Interceptor): void;

  /** Removes an interceptor, and says whether it was there. Throws if it has started. */
  remove(id: string): boolean;

  /** Whether the message has left a phase behind. */
  isPast(phase: PhaseName): boolean;

  describe(): ChainEntry[];
}
