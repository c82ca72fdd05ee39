import type { ContextEntry } from './context.js';
import type { Message } from './message.js';
import type { PhaseName } from './phases.js';

/** One step of a chain. It is shared between concurrent messages, so its state belongs on the message. */
export interface Interceptor {
  /** Unique in its chain. Others name it in `before` and `after`. */
  readonly id: string;
  readonly phase: PhaseName;
  /** Ids that must run later. One that is not in the chain is ignored. */
  readonly before?: readonly string[] | undefined;
  /** Ids that must run earlier. One that is not in the chain is ignored. */
  readonly after?: readonly string[] | undefined;
  /** Takes the place of an interceptor with the same id. Without this, a second use of an id throws. */
  readonly replaces?: boolean | undefined;
  /** The protocol headers that this interceptor processes, as `{namespace}name`, for SOAP's mustUnderstand. */
  readonly understands?: readonly string[] | undefined;

  /** Runs once for each message that reaches the phase. Returning a promise makes the chain wait. */
  handleMessage(message: Message): void | Promise<void>;

  /**
   * Runs when this interceptor or a later one has thrown, or the exchange was cancelled, in reverse order of
   * the chain. It cannot stop the failure: what it throws goes to the bus's `onError`.
   */
  handleFault?(message: Message, error: unknown): void | Promise<void>;
}

/** The four chains. */
export const CHAIN_NAMES = ['in', 'out', 'inFault', 'outFault'] as const;

/** The name of one of the four chains. */
export type ChainName = (typeof CHAIN_NAMES)[number];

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
}

/** What can be attached to any scope: a bus, a service, an endpoint or client, an operation, or one call. */
export interface InterceptorOptions<I = Interceptor> extends Chains<I> {
  readonly features?: readonly Feature[] | undefined;
}

/** Interceptors and context values, for the scopes that hold both. */
export interface ScopeOptions<I = Interceptor> extends InterceptorOptions<I> {
  readonly context?: readonly ContextEntry[] | undefined;
}

/** The names in `ScopeOptions`. */
export const SCOPE_OPTIONS: readonly string[] = [...CHAIN_NAMES, 'features', 'context'];
