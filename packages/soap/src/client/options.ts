import type {
  Attachment,
  Attachments,
  Bus,
  Deviation,
  HeaderMap,
  HeaderValues,
  InterceptorOptions,
  ScopeOptions,
  Transport,
} from '@phasewire/core';
import { SCOPE_OPTIONS } from '@phasewire/core/internal';
import type { NetworkOptions } from '@phasewire/http';
import { NETWORK_OPTIONS } from '@phasewire/http/internal';
import type { Sendable } from '@phasewire/schema';
import type { LoadWsdlOptions, PortSelection, SoapVersion } from '@phasewire/wsdl';
import { PORT_SELECTION } from '@phasewire/wsdl/internal';
import type { XmlElement } from '@phasewire/xml';
import type { SoapHeader } from '../envelope/message-envelope.js';
import { SOAP_OPTIONS, type SoapOptions } from '../settings.js';

/** What a client can be given for all of its calls, and each call for itself. */
export interface RequestOptions extends ScopeOptions {
  /** The URL to call. */
  readonly address?: string | undefined;
  /** HTTP headers. A call's take the place of the client's of the same name. */
  readonly headers?: HeaderValues | undefined;
  /** A call's follow the client's. */
  readonly soapHeaders?: readonly SoapHeader[] | undefined;
  /** Milliseconds for the whole call. Without it, only `limits.idleTimeout` applies. */
  readonly timeout?: number | undefined;
}

/** What holds for one call. */
export interface SoapCallOptions extends RequestOptions {
  readonly signal?: AbortSignal | undefined;
  /** Parts to send beside those of binary values. They need `mtom()`. */
  readonly attachments?: readonly Attachment[] | undefined;
  /** The SOAP action, in place of the contract's. */
  readonly action?: string | undefined;
}

/** What holds for one call of an operation, with `Path` as its `stream` option. */
export interface SoapStreamOptions<Path = string | undefined> extends SoapCallOptions {
  /** The path of a repeated element of the reply, such as `order.line`. It is given as an `AsyncIterable` while it arrives. */
  readonly stream?: Path;
  /** Whether large inline binary values of the reply stream or are spooled, as parts are. The client's option unless given. */
  readonly streamBase64?: boolean | undefined;
}

/** What holds for a client without a contract. */
export interface RawSoapClientOptions extends RequestOptions, SoapOptions, NetworkOptions {
  /** The bus whose features, limits and context apply. The client has one of its own unless given. */
  readonly bus?: Bus | undefined;
  /** HTTP unless given. */
  readonly transport?: Transport | undefined;
  readonly soapVersion?: SoapVersion | undefined;
}

/** What holds for a client. Its network options, `headers`, `timeout` and `limits` apply to loading the WSDL too. */
export interface SoapClientOptions<Operations = unknown>
  extends RawSoapClientOptions, PortSelection, Pick<LoadWsdlOptions, 'resolve' | 'skipBroken'> {
  /** Values for `$headers`, for each operation that has such a part. A call's own take their place. */
  readonly headerParts?: HeaderPartsOf<Operations[keyof Operations]> | undefined;
  /** Whether large inline binary values of replies stream or are spooled, as parts are. */
  readonly streamBase64?: boolean | undefined;
  /** Interceptors for single operations. */
  readonly perOperation?: Partial<Record<keyof Operations, InterceptorOptions | undefined>> | undefined;
}

type HeaderPartsOf<Types> = Types extends { readonly input: infer Input }
  ? '$headers' extends keyof Input
    ? Sendable<Input['$headers']> & object
    : never
  : never;

/** A reply in full. */
export interface SoapReply<Value> {
  readonly result: Value;
  /** 200 if an interceptor answered without one. */
  readonly status: number;
  readonly headers: HeaderMap;
  readonly soapHeaders: XmlElement[];
  readonly attachments: Attachments;
  /** Where the reply broke a rule, and what was read, skipped or left out there. It grows while rows are read. */
  readonly deviations: readonly Deviation[];
}

const REQUEST_OPTIONS = [...SCOPE_OPTIONS, 'address', 'headers', 'soapHeaders', 'timeout'];

/** The names in `SoapCallOptions`. */
export const CALL_OPTIONS = [...REQUEST_OPTIONS, 'signal', 'action', 'attachments'];
/** The names in `SoapStreamOptions`. */
export const OPERATION_CALL_OPTIONS = [...CALL_OPTIONS, 'stream', 'streamBase64'];

/** The names in `RawSoapClientOptions`. */
export const RAW_CLIENT_OPTIONS = [
  ...REQUEST_OPTIONS,
  ...SOAP_OPTIONS,
  ...NETWORK_OPTIONS,
  'bus',
  'transport',
  'soapVersion',
];
/** The names in `SoapClientOptions`. */
export const CLIENT_OPTIONS = [
  ...RAW_CLIENT_OPTIONS,
  ...PORT_SELECTION,
  'resolve',
  'skipBroken',
  'headerParts',
  'perOperation',
  'streamBase64',
];
