import {
  checkOptions,
  type InterceptorOptions,
  Operation,
  PhasewireError,
  startTimer,
} from '@phasewire/core';
import { HttpTransport } from '@phasewire/http';
import type { Sendable } from '@phasewire/schema';
import {
  type Binding,
  checkOperationNames,
  unknownOperation,
  type Contract,
  loadWsdl,
  type LoadOptions,
  type OperationsOf,
  selectPort,
  type UntypedOperations,
} from '@phasewire/wsdl';

import { parametersOf } from '../payload.js';
import { Connection } from './connection.js';
import { type CallOptions, CLIENT_OPTIONS, type ClientOptions, type Reply } from './options.js';
import { RawClient } from './raw-client.js';

/** The input may be left out where it needs nothing. */
type CallArguments<Input> =
  Record<string, never> extends Sendable<Input>
    ? [input?: Sendable<Input>, options?: CallOptions]
    : [input: Sendable<Input>, options?: CallOptions];

/** A client for the operations of a contract. It keeps nothing from one call to the next, so it can be shared. */
export class Client<Operations extends OperationsOf<Operations> = UntypedOperations> extends RawClient {
  readonly #binding: Binding;
  readonly #operations: ReadonlyMap<string, Operation>;

  /** @internal */
  constructor(connection: Connection, ownTransport: HttpTransport, binding: Binding) {
    super(connection, ownTransport);
    this.#binding = binding;
    this.#operations = new Map(
      connection.endpoint.operations.map((operation) => [operation.name, operation]),
    );
  }

  /** Calls an operation, and gives its output or throws its fault. */
  async call<Name extends keyof Operations & string>(
    name: Name,
    ...rest: CallArguments<Operations[Name]['input']>
  ): Promise<Operations[Name]['output']> {
    return (await this.send(name, ...rest)).value;
  }

  /** Like `call`, and gives the reply's status and headers beside its value. */
  async send<Name extends keyof Operations & string>(
    name: Name,
    ...[values, options = {}]: CallArguments<Operations[Name]['input']>
  ): Promise<Reply<Operations[Name]['output']>> {
    const operation = this.#operations.get(name);
    if (!operation) throw unknownOperation([this.#binding], name);
    return this.connection.send(
      { operation, definition: this.#binding.operations.get(name), values },
      options,
    );
  }
}

/** Makes a client from a contract, or from a WSDL's path, URL or text. */
export async function createClient<Operations extends OperationsOf<Operations> = UntypedOperations>(
  source: Contract<Operations> | string | URL,
  options: ClientOptions<NoInfer<Operations>> = {},
): Promise<Client<Operations>> {
  checkOptions('createClient()', options, CLIENT_OPTIONS);
  const own = new HttpTransport(options);
  try {
    return await connect(source, options, own);
  } catch (error) {
    await own.close();
    throw error;
  }
}

async function connect<Operations extends OperationsOf<Operations>>(
  source: Contract<Operations> | string | URL,
  options: ClientOptions<NoInfer<Operations>>,
  own: HttpTransport,
): Promise<Client<Operations>> {
  if (options.address !== undefined) own.trust(options.address);
  const { transport = own, headers, resolve, timeout } = options;
  const limits = { ...options.bus?.limits, ...options.limits };
  const isLoaded = typeof source !== 'string' && !(source instanceof URL);
  if (!isLoaded) own.trust(String(source));
  const contract = isLoaded
    ? source
    : await loadInTime<Operations>(source, { transport, headers, resolve, limits }, timeout);
  const port = selectPort(contract, options, options.address);
  const { binding } = port;
  // The address of a contract that was defined in code is only a path.
  const address = options.address ?? (port.address.startsWith('/') ? '' : port.address);
  own.trust(address);
  const destination = {
    address,
    addressing: { [binding.soapVersion]: port.addressing },
    operations: operationsOf(
      binding,
      new Map(Object.entries<InterceptorOptions | undefined>(options.perOperation ?? {})),
    ),
    transport,
    versions: [binding.soapVersion] as const,
    contract,
  };
  return new Client(new Connection(destination, options), own, binding);
}

async function loadInTime<Operations>(
  source: string | URL,
  options: LoadOptions,
  timeout = Infinity,
): Promise<Contract<Operations>> {
  const controller = new AbortController();
  const timer = startTimer(timeout, () => {
    controller.abort(
      new PhasewireError('TIMEOUT', `Loading the WSDL timed out after ${timeout} ms (timeout)`),
    );
  });
  try {
    return await loadWsdl<Operations>(source, { ...options, signal: controller.signal });
  } finally {
    clearTimeout(timer);
  }
}

function operationsOf(
  binding: Binding,
  perOperation: ReadonlyMap<string, InterceptorOptions | undefined>,
): Operation[] {
  checkOperationNames([binding], perOperation.keys());
  return [...binding.operations.values()].map(
    ({ name, input, output }) =>
      new Operation({
        name,
        oneWay: !output,
        parameters: () => parametersOf(input),
        interceptors: perOperation.get(name),
      }),
  );
}
