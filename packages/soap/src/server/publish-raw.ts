import {
  type Bus,
  checkOptions,
  type Exchange,
  Operation,
  type OperationOptions,
  SCOPE_OPTIONS,
  type ServerEndpoint,
  Service,
} from '@phasewire/core';
import type { SoapVersion } from '@phasewire/wsdl';
import type { XmlElement } from '@phasewire/xml';
import { checkVersion } from '../protocol.js';
import type { SoapOptions } from '../settings.js';
import { makeEndpoint } from './endpoints.js';

/** Takes the element in a request's Body, if it has one, and returns the reply's. Returning nothing answers 202. */
export type RawHandler = (
  payload: XmlElement | undefined,
  exchange: Exchange,
) => XmlElement | void | Promise<XmlElement | void>;

/** Where and how a service without a contract is published. */
export interface RawServiceOptions extends Omit<SoapOptions, 'validation'> {
  readonly path: string;
  /** Both versions are served unless one is given. */
  readonly soapVersion?: SoapVersion | undefined;
}

/** The names in `RawServiceOptions`. */
export const RAW_OPTIONS = [...SCOPE_OPTIONS, 'limits', 'understands', 'roles', 'path', 'soapVersion'];

/** Publishes a function that takes and returns XML. It needs no contract. */
export function publishRawSoap(bus: Bus, handle: RawHandler, options: RawServiceOptions): ServerEndpoint[] {
  checkOptions('publishRawSoap()', options, RAW_OPTIONS);
  // Without a definition, unmarshalling gives the Body's element.
  return publishRaw(bus, options, {
    invoke: (exchange) => handle(exchange.request.values as XmlElement | undefined, exchange),
  });
}

/** Publishes one operation that takes every request. */
export function publishRaw(
  bus: Bus,
  options: RawServiceOptions,
  implemented: Omit<OperationOptions, 'name'>,
): ServerEndpoint[] {
  const { path, soapVersion, limits, understands, roles } = options;
  const operation = new Operation({
    name: 'handle',
    parameters: () => [{ name: 'payload', source: 'body' }],
    ...implemented,
  });
  const versions: SoapVersion[] = soapVersion ? [soapVersion] : ['1.1', '1.2'];
  const targets = new Map(
    versions.map((version) => [checkVersion(version), [{ operation, definition: undefined }]]),
  );
  const service = new Service(bus, implemented.target?.class.name ?? path, options);
  const endpoint = makeEndpoint(service, { path, targets }, { limits, understands, roles });
  bus.add(endpoint);
  return [endpoint];
}
