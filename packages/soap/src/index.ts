export { addressing, type AddressingOptions } from './addressing/feature.js';
export { MessageId } from './addressing/headers.js';
export { publishMock, sampleEnvelope } from './mock.js';
export { type Client, createClient } from './client/client.js';
export type { CallOptions, ClientOptions, RawClientOptions, Reply } from './client/options.js';
export { createRawClient, type RawClient } from './client/raw-client.js';
export { editEnvelope, editEnvelopeText, type Edits, editValues, editWireText } from './edits.js';
export type { Envelope, HeaderOptions } from './envelope.js';
export {
  addSoapHeader,
  envelopeOf,
  hasEnvelope,
  replaceEnvelope,
  type SoapHeader,
} from './message-envelope.js';
export {
  type CodeFirstOptions,
  RawWebService,
  WebMethod,
  type WebMethodOptions,
  WebService,
} from './server/decorators.js';
export type { SoapEndpointOptions } from './server/endpoints.js';
export { publishRawSoap, type RawHandler, type RawServiceOptions } from './server/publish-raw.js';
export { type Implementation, publishSoap, type ServiceOptions } from './server/publish-soap.js';
export { BinaryValues } from './encoding.js';
export { isSoap, SoapAction, type SoapOptions } from './settings.js';
export { ownHeaders } from './interceptors/check-must-understand.js';
