// For applications.
import './bundled-require.js';

export { Attachment, type AttachmentOptions, type BinarySource } from './attachments/attachment.js';
export { Attachments } from './attachments/attachments.js';
export { cidUrl } from './attachments/content-id.js';
export { Bus, type BusOptions } from './bus.js';
export type { ChainDescription, ChainEntry, ChainName } from './chain/chain-description.js';
export { type CustomPhase, type Direction, Phase, type PhaseName } from './chain/phases.js';
export type { Chains, Feature, InterceptorOptions, ScopeOptions } from './chain/scope.js';
export { type ChainTrace, Trace, type TraceSink, type TraceStep } from './chain/trace.js';
export { type Class, type Decorator, defineDecorator } from './classes/decorators.js';
export { publish } from './classes/publish.js';
export { type InterceptorSource, UseInterceptors } from './classes/use-interceptors.js';
export type { ByteStream } from './content/bytes.js';
export { HeaderMap, type HeaderValues } from './content/header-map.js';
export { formatMediaType, type MediaType, parseMediaType } from './content/media-type.js';
export { type Context, type ContextEntry, Key } from './settings/context.js';
export type { Endpoint, Service } from './endpoints/endpoint.js';
export { memoryTransport } from './endpoints/memory-transport.js';
export type { Operation, Parameter } from './endpoints/operation.js';
export type { RequestHead, ServerEndpoint } from './endpoints/routes.js';
export type { ErrorCode } from './failures/error-codes.js';
export { type ErrorDetails, PhasewireError } from './failures/errors.js';
export { type Attempt, attemptOf } from './exchange/attempt.js';
export type { MessageBody } from './exchange/message-body.js';
export { Fault, type FaultCode, type FaultOptions } from './failures/fault.js';
export { PlaintextObserver, Principal } from './settings/keys.js';
export { DEFAULT_LIMITS, type LimitOptions, type Limits } from './settings/limits.js';
export type { Answer, Chain, Exchange, Interceptor, Message } from './model.js';

// For those who write a feature, a binding, a transport, a packaging format or a container's adapter.
export type { ArrivingParts } from './attachments/attachments.js';
export type { AttachmentSource, ExpectedHeaders } from './attachments/source.js';
export { recordedValues } from './classes/decorators.js';
export {
  type InstanceProvider,
  publishClass,
  PublishedBy,
  type Publisher,
  type ServiceClass,
} from './classes/publish.js';
export type { ChainObserver } from './chain/observer.js';
export type { EndpointOptions } from './endpoints/base-endpoint.js';
export {
  type ClientEndpoint,
  type ClientEndpointOptions,
  createClientEndpoint,
} from './endpoints/client-endpoint.js';
export { createOperation, type OperationOptions } from './endpoints/create-operation.js';
export { createService } from './endpoints/create-service.js';
export type { Router } from './endpoints/routes.js';
export { createServerEndpoint, type ServerEndpointOptions } from './endpoints/server-endpoint.js';
export type {
  IncomingRequest,
  Transport,
  TransportControl,
  WireReply,
  WireRequest,
} from './endpoints/transport.js';
export { type Deviation, deviationsOf, reportDeviation } from './exchange/deviations.js';
export type { Call } from './exchange/running-call.js';
export { quote } from './failures/foreign-text.js';
export { checkOptions } from './settings/options.js';
