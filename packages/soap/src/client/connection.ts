import {
  Bus,
  type ClientEndpoint,
  createClientEndpoint,
  createService,
  deviationsOf,
  type Exchange,
  HeaderMap,
  type Interceptor,
  type Operation,
  PhasewireError,
  type Transport,
} from '@phasewire/core';
import { checkContext, checkOptions, checkString } from '@phasewire/core/internal';
import type { OperationDefinition } from '@phasewire/wsdl';
import { clientBinding, withAddressing } from '../binding.js';
import { checkSoapHeaders, envelopeOf, hasEnvelope, PENDING_HEADERS } from '../envelope/message-envelope.js';
import { DEFINITION, SETTINGS, type Settings, settingsOf, SoapAction } from '../settings.js';
import { planCall, STREAMING, type StreamingPlan } from '../streaming/plan.js';
import { withRows } from '../streaming/rows.js';
import {
  CALL_OPTIONS,
  OPERATION_CALL_OPTIONS,
  type RawSoapClientOptions,
  type SoapReply,
  type SoapStreamOptions,
} from './options.js';

/** What a client calls. */
export interface Destination extends Pick<Settings, 'versions' | 'contract' | 'addressing'> {
  readonly address: string;
  readonly operations: readonly Operation[];
  readonly transport: Transport;
  /** Outbound interceptors that this destination needs beside the binding's. */
  readonly out?: readonly Interceptor[];
}

/** One operation of a call, and its values. */
export interface Request {
  readonly operation: Operation;
  readonly definition: OperationDefinition | undefined;
  readonly values: unknown;
}

type SharedOptions = RawSoapClientOptions & Pick<SoapStreamOptions, 'streamBase64'>;

/** The endpoint behind a client, and what its options add to every call. */
export class Connection {
  readonly endpoint: ClientEndpoint;
  readonly #options: SharedOptions;
  readonly address: string;

  constructor(
    { address, operations, transport, versions, contract, addressing, out = [] }: Destination,
    options: SharedOptions,
  ) {
    const settings = settingsOf('client', options, { versions, contract, addressing });
    checkSoapHeaders(options.soapHeaders);
    this.#options = options;
    this.address = address;
    this.endpoint = createClientEndpoint({
      ...options,
      service: createService(options.bus ?? new Bus(), contract?.name ?? 'SOAP'),
      binding: withAddressing({ ...clientBinding, out: [...(clientBinding.out ?? []), ...out] }, settings),
      operations,
      transport,
      context: [...checkContext(options.context), SETTINGS.with(settings)],
    });
  }

  async send<Value>(
    { operation, definition, values }: Request,
    options: SoapStreamOptions,
  ): Promise<SoapReply<Value>> {
    checkOptions('A call', options, definition ? OPERATION_CALL_OPTIONS : CALL_OPTIONS);
    checkSoapHeaders(options.soapHeaders);
    const shared = this.#options;
    const url = options.address ?? this.address;
    checkString('address', url);
    if (url === '') {
      throw new PhasewireError(
        'INVALID_ADDRESS',
        'The contract has no address to call. Give the `address` option',
      );
    }
    const { stream, streamBase64 = shared.streamBase64 } = options;
    const plan =
      definition && (stream ?? streamBase64) !== undefined
        ? planCall(definition, stream, streamBase64)
        : undefined;
    const { reply, result } = await this.endpoint.call({
      ...options,
      operation,
      values,
      url,
      clientAddress: url === this.address ? url : undefined,
      headers: this.#sharedHeaders(url).assign(options.headers ?? {}),
      timeout: options.timeout ?? shared.timeout,
      context: [
        DEFINITION.with(definition),
        SoapAction.with(options.action ?? definition?.action ?? ''),
        PENDING_HEADERS.with([...(shared.soapHeaders ?? []), ...(options.soapHeaders ?? [])]),
        ...(plan ? [STREAMING.with(plan)] : []),
        ...checkContext(options.context),
      ],
    });
    const soapHeaders = hasEnvelope(reply) ? envelopeOf(reply).headers : [];
    // The codecs have checked the result against the contract that `Value` comes from.
    const whole = {
      result: result as Value,
      status: reply.status ?? 200,
      headers: reply.headers,
      soapHeaders,
      attachments: reply.attachments,
      deviations: deviationsOf(reply.exchange),
    };
    return plan ? arriving(whole, plan, reply.exchange) : whole;
  }

  /** The client's headers, without its credentials if a call goes to another origin. */
  #sharedHeaders(url: string): HeaderMap {
    const headers = new HeaderMap(this.#options.headers);
    const home = url === this.address ? undefined : URL.parse(this.address)?.origin;
    if (home !== undefined && home !== URL.parse(url)?.origin) {
      for (const name of ['authorization', 'cookie']) headers.delete(name);
    }
    return headers;
  }
}

/** A reply that is still being read. An interceptor may have answered in the partner's place, with an array for the rows. */
function arriving<Value>(
  reply: SoapReply<Value>,
  { messages }: StreamingPlan,
  exchange: Exchange,
): SoapReply<Value> {
  const [streaming] = messages.values();
  return {
    ...reply,
    result: streaming?.rows ? (withRows(reply.result, streaming.rows) as Value) : reply.result,
    get deviations() {
      return deviationsOf(exchange);
    },
  };
}
