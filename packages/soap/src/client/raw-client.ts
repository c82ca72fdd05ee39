import { type ChainDescription, createOperation } from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { HttpTransport } from '@phasewire/http';
import { parseXml, type XmlElement } from '@phasewire/xml';
import { checkVersion } from '../envelope/protocol.js';
import { Connection } from './connection.js';
import {
  RAW_CLIENT_OPTIONS,
  type RawSoapClientOptions,
  type SoapCallOptions,
  type SoapReply,
} from './options.js';

const DISPATCH = createOperation({ name: 'dispatch' });

/** A client that sends and receives XML. It keeps nothing from one call to the next, so it can be shared. */
export class RawSoapClient {
  /** @internal */
  protected readonly connection: Connection;
  readonly #ownTransport: HttpTransport | undefined;

  /** @internal */
  constructor(connection: Connection, ownTransport: HttpTransport | undefined) {
    this.connection = connection;
    this.#ownTransport = ownTransport;
  }

  /** The URL that it calls, unless a call gives another. */
  get address(): string {
    return this.connection.address;
  }

  /** Sends an element as the Body. The reply's `result` is the element in its Body, or undefined if it has none. */
  async dispatch(
    payload: XmlElement | string,
    options: SoapCallOptions = {},
  ): Promise<SoapReply<XmlElement | undefined>> {
    const values =
      typeof payload === 'string' ? parseXml(payload, { limits: this.connection.endpoint.limits }) : payload;
    return this.connection.send({ operation: DISPATCH, definition: undefined, values }, options);
  }

  /** The client's chains. With a name, that operation's own interceptors are included. */
  describe(operation?: string): ChainDescription {
    return this.connection.endpoint.describe(operation);
  }

  /** Closes the client's connections once their calls are done. Idle ones never keep a process alive. */
  async close(): Promise<void> {
    await this.#ownTransport?.close();
  }
}

/** Makes a client that needs no contract. It speaks SOAP 1.1 unless told otherwise. */
export function createRawSoapClient(
  address: string,
  options: Omit<RawSoapClientOptions, 'address' | 'omitRequired'> = {},
): RawSoapClient {
  checkOptions(
    'createRawSoapClient()',
    options,
    RAW_CLIENT_OPTIONS.filter((name) => name !== 'address' && name !== 'omitRequired'),
  );
  const own = new HttpTransport(options);
  own.trust(address);
  const versions = [checkVersion(options.soapVersion ?? '1.1')] as const;
  const destination = {
    address,
    operations: [DISPATCH],
    transport: options.transport ?? own,
    versions,
    contract: undefined,
  };
  return new RawSoapClient(new Connection(destination, options), own);
}
