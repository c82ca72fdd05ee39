// For applications.
export { Attachment, type AttachmentOptions, type BinarySource } from './attachments/attachment.js';
export { Attachments } from './attachments/attachments.js';
export { cidUrl } from './attachments/content-id.js';
export type { Body } from './body.js';
export { Bus, type BusOptions } from './bus.js';
export type { Chain } from './chain.js';
export type { ChainDescription, ChainEntry } from './chain-plan.js';
export { type Context, type ContextEntry, Key } from './context.js';
export {
  type Class,
  type Decorator,
  defineDecorator,
  type InterceptorSource,
  UseInterceptors,
} from './decorators.js';
export { PhasewireError } from './errors.js';
export type { Answer, Exchange } from './exchange.js';
export { Fault, type FaultCode, type FaultOptions } from './fault.js';
export { HeaderMap, type HeaderValues } from './header-map.js';
export type {
  ChainName,
  Chains,
  Feature,
  Interceptor,
  InterceptorOptions,
  ScopeOptions,
} from './interceptor.js';
export { DEFAULT_LIMITS, type Limits } from './limits.js';
export { memoryTransport } from './memory-transport.js';
export type { Message } from './message.js';
export { type CustomPhase, type Direction, Phase, type PhaseName } from './phases.js';
export { Principal } from './principal.js';
export { publish } from './publish.js';
export { type ChainTrace, Trace, type TraceSink, type TraceStep } from './trace.js';

// For those who write a binding, a transport, a container's adapter or a feature.
export { type ArrivingParts, missingPart } from './attachments/attachments.js';
export { resolveExtendedParameters } from './extended-parameters.js';
export { bareId, idsMeantBy, percentDecoded } from './attachments/content-id.js';
export type { AttachmentSource, ExpectedHeaders } from './attachments/source.js';
export { Spool, SpoolSpace } from './attachments/spool.js';
export { keepInSpool, type Producer, SpooledSource } from './attachments/spooled-source.js';
export type { RequestHead, Router } from './bus.js';
export { type ByteStream, readAll, toBuffer, toStream, untilAborted } from './bytes.js';
export { decodeText, encodeText } from './charset.js';
export { type Call, ClientEndpoint } from './client-endpoint.js';
export { recordedValues } from './decorators.js';
export { type Endpoint, type EndpointOptions, Service } from './endpoint.js';
export { messageOf, quote } from './errors.js';
export { SCOPE_OPTIONS } from './interceptor.js';
export { limitExceeded, resolveLimits } from './limits.js';
export { formatMediaType, type MediaType, parseMediaType } from './media-type.js';
export { Operation, type OperationOptions, type Parameter } from './operation.js';
export { checkOptions, suggest } from './options.js';
export { type InstanceProvider, publishClass, PublishedBy, type ServiceClass } from './publish.js';
export { ServerEndpoint, type ServerEndpointOptions } from './server-endpoint.js';
export { PlaintextObserver } from './plaintext.js';
export { startTimer } from './timer.js';
export type { IncomingRequest, Transport, TransportControl, WireReply, WireRequest } from './transport.js';
