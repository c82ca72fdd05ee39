import type { ChainDescription } from '../chain/chain-description.js';
import type { Context } from '../settings/context.js';
import type { Limits } from '../settings/limits.js';
import type { Operation } from './operation.js';

/** Operations that are offered or used together. Its interceptors and context apply to each of its endpoints. */
export interface Service extends Context {
  readonly name: string;
}

/** One end of a conversation: a published address on a server, or a client. Its chains are ordered once. */
export interface Endpoint extends Context {
  readonly service: Service;
  /** The protocol that it speaks, such as `soap` or `rest`. */
  readonly binding: string;
  /** On a server: where it is, below the place where the bus is mounted. */
  readonly path: string | undefined;
  readonly limits: Limits;
  readonly operations: readonly Operation[];
  /** Each interceptor's phase, id and origin, in running order. With a name, that operation's own are included. */
  describe(operationName?: string): ChainDescription;
}
