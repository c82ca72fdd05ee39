import {
  Bus,
  type ChainDescription,
  type ClientEndpoint,
  createClientEndpoint,
  createOperation,
  createService,
  HeaderMap,
  type HeaderValues,
  type LimitOptions,
  PhasewireError,
  type ScopeOptions,
  type Transport,
} from '@phasewire/core';
import {
  checkContext,
  checkObject,
  checkOptions,
  checkString,
  SCOPE_OPTIONS,
} from '@phasewire/core/internal';
import { HttpTransport, type NetworkOptions } from '@phasewire/http';
import { NETWORK_OPTIONS } from '@phasewire/http/internal';
import type { ElementDeclaration } from '@phasewire/schema';
import { checkReadable } from '../content/read.js';
import { writeForm } from '../content/write-form.js';
import { type ProviderOptions, PROVIDERS, withShared } from '../providers.js';
import type { ContentOptions, StandardSchema } from '../route.js';
import { clientBinding, CONTENT } from './binding.js';

/** What holds for all calls of a client. */
export interface RestClientOptions
  extends ScopeOptions, NetworkOptions, Pick<ProviderOptions, 'readers' | 'writers'> {
  /** The bus whose features, limits and context apply. The client has one of its own unless given. */
  readonly bus?: Bus | undefined;
  readonly transport?: Transport | undefined;
  readonly headers?: HeaderValues | undefined;
  readonly timeout?: number | undefined;
  readonly limits?: LimitOptions | undefined;
}

/** What holds for one call. `type` and `schema` say how the reply is read. */
export interface RestCallOptions<Value = unknown> extends ScopeOptions, ContentOptions {
  /** Checks the reply's value, and gives the result and its type. */
  readonly schema?: StandardSchema<Value> | undefined;
  /** Values for the `{variables}` of the path, which are percent-encoded. */
  readonly params?: Readonly<Record<string, string | number | bigint>> | undefined;
  /** An array is a repeated parameter. */
  readonly query?: object | undefined;
  /** Written by its own kind, or by the Content-Type in `headers`. */
  readonly body?: unknown;
  /** The element that `body` is written as, for XML. */
  readonly element?: ElementDeclaration | undefined;
  readonly headers?: HeaderValues | undefined;
  readonly timeout?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** A reply with a status below 400. Any other is thrown as a `Problem`. */
export interface RestReply<Value> {
  /** 200 if an interceptor answered without one. */
  readonly status: number;
  readonly headers: HeaderMap;
  readonly result: Value;
}

const CALL_OPTIONS = [
  ...SCOPE_OPTIONS,
  'type',
  'schema',
  'params',
  'query',
  'body',
  'element',
  'headers',
  'timeout',
  'signal',
];

/** Makes plain HTTP calls through the out and in chains. It keeps nothing from one call to the next. */
export class RestClient {
  readonly #endpoint: ClientEndpoint;
  readonly #own: HttpTransport;
  readonly #address: string;
  readonly #options: RestClientOptions;

  /** @internal */
  constructor(address: string, options: RestClientOptions) {
    const { bus = new Bus() } = options;
    const service = createService(bus, 'REST', { context: options.context });
    this.#address = address.replace(/\/$/, '');
    this.#options = options;
    this.#own = new HttpTransport(options);
    this.#own.trust(address);
    this.#endpoint = createClientEndpoint({
      ...options,
      service,
      binding: clientBinding,
      operations: [],
      transport: options.transport ?? this.#own,
      context: [PROVIDERS.with(withShared(options, [service, bus]))],
    });
  }

  /** Calls a path below the client's address. The type parameter is taken on trust, unless there is a `schema`. */
  async request<Value = unknown>(
    method: string,
    path: string,
    options: RestCallOptions<Value> = {},
  ): Promise<RestReply<Value>> {
    checkOptions('A call', options, CALL_OPTIONS);
    checkReadable(options.type, this.#endpoint.require(PROVIDERS).readers ?? []);
    const { reply, result } = await this.#endpoint.call({
      ...options,
      method: method.toUpperCase(),
      url: this.#urlOf(path, options),
      clientAddress: this.#address,
      operation: createOperation({ name: `${method.toUpperCase()} ${path.split('?', 1)[0] ?? ''}` }),
      values: options.body,
      headers: new HeaderMap(this.#options.headers).assign(options.headers ?? {}),
      timeout: options.timeout ?? this.#options.timeout,
      context: [CONTENT.with(options), ...checkContext(options.context)],
    });
    return { status: reply.status ?? 200, headers: reply.headers, result: result as Value };
  }

  describe(): ChainDescription {
    return this.#endpoint.describe();
  }

  /** Closes the client's connections once their calls are done. Idle ones never keep a process alive. */
  close(): Promise<void> {
    return this.#own.close();
  }

  #urlOf(path: string, { params = {}, query = {} }: RestCallOptions): string {
    checkObject('params', params, ["the path's variables"]);
    const unused = Object.keys(params).find((name) => !path.includes(`{${name}}`));
    if (unused !== undefined) {
      throw new PhasewireError(
        'INVALID_OPTION',
        `params has "${unused}", and the path has no {${unused}}. The query's parameters go in \`query\``,
      );
    }
    const filled = path.replace(/\{([\w.-]+)\}/g, (_variable, name: string) => {
      const value = String((Object.hasOwn(params, name) ? params[name] : undefined) ?? '');
      // A URL takes these for steps in the path, however they are encoded.
      if (/^\.{0,2}$/.test(value)) {
        throw new PhasewireError('INVALID_VALUE', `The path variable ${name} is missing, empty or only dots`);
      }
      if (/\p{Surrogate}/u.test(value)) {
        throw new PhasewireError('INVALID_VALUE', `The path variable ${name} has half of a surrogate pair`);
      }
      return encodeURIComponent(value);
    });
    const search = [...writeForm(query)].join('');
    return `${this.#address}${/^($|[/?])/.test(filled) ? '' : '/'}${filled}${search && (filled.includes('?') ? '&' : '?')}${search}`;
  }
}

/** Makes a client for the paths below an address. */
export function createRestClient(address: string, options: RestClientOptions = {}): RestClient {
  checkString('The address', address);
  checkOptions('createRestClient()', options, [
    ...SCOPE_OPTIONS,
    ...NETWORK_OPTIONS,
    'readers',
    'writers',
    'bus',
    'transport',
    'headers',
    'timeout',
    'limits',
  ]);
  return new RestClient(address, options);
}
