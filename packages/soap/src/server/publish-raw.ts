import {
  type Bus,
  createOperation,
  createService,
  type Exchange,
  type OperationOptions,
  type ServerEndpoint,
} from '@phasewire/core';
import { checkOptions, SCOPE_OPTIONS } from '@phasewire/core/internal';
import type { SoapVersion } from '@phasewire/wsdl';
import type { XmlElement } from '@phasewire/xml';
import { checkVersion } from '../envelope/protocol.js';
import type { SoapOptions } from '../settings.js';
import { makeEndpoint } from './endpoints.js';

/** Takes the element in a request's Body, if it has one, and returns the reply's. Returning nothing answers 202. */
export type RawHandler = (
  payload: XmlElement | undefined,
  exchange: Exchange,
) => XmlElement | void | Promise<XmlElement | void>;

/** Where and how a service without a contract is published. */
export interface RawSoapServiceOptions extends Omit<SoapOptions, 'validation' | 'omitRequired'> {
  readonly path: string;
  /** Both versions are served unless one is given. */
  readonly soapVersion?: SoapVersion | undefined;
}

/** The names in `RawSoapServiceOptions`. */
export const RAW_OPTIONS = [...SCOPE_OPTIONS, 'limits', 'understands', 'roles', 'path', 'soapVersion'];

/** Publishes a function that takes and returns XML. It needs no contract. */
export function publishRawSoap(
  bus: Bus,
  handle: RawHandler,
  options: RawSoapServiceOptions,
): ServerEndpoint[] {
  checkOptions('publishRawSoap()', options, RAW_OPTIONS);
  // Without a definition, unmarshalling gives the Body's element.
  return publishRaw(bus, options, {
    invoke: (exchange) => handle(exchange.request.values as XmlElement | undefined, exchange),
  });
}

/** Publishes one operation that takes every request. */
export function publishRaw(
  bus: Bus,
  options: RawSoapServiceOptions,
  implemented: Omit<OperationOptions, 'name'>,
): ServerEndpoint[] {
  const { path, soapVersion, limits, understands, roles } = options;
  const operation = createOperation({
    name: 'handle',
    parameters: () => [{ name: 'payload', source: 'body' }],
    ...implemented,
  });
  const versions: SoapVersion[] = soapVersion ? [soapVersion] : ['1.1', '1.2'];
  const targets = new Map(
    versions.map((version) => [checkVersion(version), [{ operation, definition: undefined }]]),
  );
  const service = createService(bus, implemented.target?.class.name ?? path, options);
  const endpoint = makeEndpoint(service, { path, targets }, { limits, understands, roles });
  bus.add(endpoint);
  return [endpoint];
}
