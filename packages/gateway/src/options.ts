import type { Exchange, Fault, InterceptorOptions, LimitOptions, ScopeOptions } from '@phasewire/core';
import type { SoapCallOptions } from '@phasewire/soap';

/** What a gateway offers, and how. Its interceptors and features are those of its REST side. */
export interface GatewayOptions<Name extends string = string> extends ScopeOptions {
  /** The path that the operations and `openapi.json` are below. `/` unless given. */
  readonly path?: string | undefined;
  /** The operations to offer. All unless given. */
  readonly operations?: readonly Name[] | undefined;
  /** Interceptors for single operations. */
  readonly perOperation?: Partial<Record<Name, InterceptorOptions | undefined>> | undefined;
  /** The binding that the client uses, where the contract has several that it could be. */
  readonly binding?: string | undefined;
  readonly limits?: LimitOptions | undefined;
  /** The title of the OpenAPI document. The contract's name unless given. */
  readonly title?: string | undefined;
  /** The version of the API, for that document. `1` unless given. */
  readonly version?: string | undefined;
  /** Parts of `$headers` that callers can neither send nor see, such as a login among the client's `headerParts`. */
  readonly privateHeaderParts?: readonly string[] | undefined;
  /** Further passwords, tokens and addresses to mask, should the partner repeat them in a declared fault. */
  readonly secrets?: readonly string[] | undefined;
  /** Gives the options of the call that a request leads to, such as a header to pass on. */
  readonly callOptions?: ((exchange: Exchange) => SoapCallOptions | Promise<SoapCallOptions>) | undefined;
  /** Is asked first about what a call has thrown. The fault that it gives goes to the caller as it is. */
  readonly mapFailure?: ((error: unknown, exchange: Exchange) => Fault | undefined) | undefined;
}

/** The names in `GatewayOptions`. */
export const GATEWAY_OPTIONS = [
  ...['in', 'out', 'inFault', 'outFault', 'features', 'context', 'limits'],
  ...['path', 'operations', 'perOperation', 'binding', 'title', 'version'],
  ...['privateHeaderParts', 'secrets', 'callOptions', 'mapFailure'],
];
