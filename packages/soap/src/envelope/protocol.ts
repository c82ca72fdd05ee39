import { PhasewireError } from '@phasewire/core';
import type { SoapVersion } from '@phasewire/wsdl';

/** What differs between the versions of SOAP. */
export interface Protocol {
  readonly version: SoapVersion;
  readonly namespace: string;
  readonly mediaType: string;
  /** The media type with our charset. */
  readonly contentType: string;
  /** The namespace of its encoding. */
  readonly encoding: string;
  /** The attribute that says whom a header is for. */
  readonly roleAttribute: string;
  /** The roles that every final receiver plays. */
  readonly ownRoles: readonly string[];
}

/** SOAP 1.1 and 1.2. */
export const PROTOCOLS: Readonly<Record<SoapVersion, Protocol>> = {
  '1.1': {
    version: '1.1',
    namespace: 'http://schemas.xmlsoap.org/soap/envelope/',
    mediaType: 'text/xml',
    contentType: 'text/xml; charset=utf-8',
    encoding: 'http://schemas.xmlsoap.org/soap/encoding/',
    roleAttribute: 'actor',
    ownRoles: ['', 'http://schemas.xmlsoap.org/soap/actor/next'],
  },
  '1.2': {
    version: '1.2',
    namespace: 'http://www.w3.org/2003/05/soap-envelope',
    mediaType: 'application/soap+xml',
    contentType: 'application/soap+xml; charset=utf-8',
    encoding: 'http://www.w3.org/2003/05/soap-encoding',
    roleAttribute: 'role',
    ownRoles: [
      '',
      'http://www.w3.org/2003/05/soap-envelope/role/next',
      'http://www.w3.org/2003/05/soap-envelope/role/ultimateReceiver',
    ],
  },
};

/** Throws on an option that is no version of SOAP. */
export function checkVersion(version: unknown): SoapVersion {
  if (version === '1.1' || version === '1.2') return version;
  throw new PhasewireError(
    'INVALID_OPTION',
    `soapVersion is the string "1.1" or "1.2", not ${JSON.stringify(version)}`,
  );
}

/** The version whose envelopes have a namespace. */
export function protocolOf(namespace: string): Protocol | undefined {
  return [PROTOCOLS['1.1'], PROTOCOLS['1.2']].find((protocol) => protocol.namespace === namespace);
}

/** Whether text starts as an envelope does, well-formed or not. An HTML error page does not. */
export function resemblesEnvelope(text: string): boolean {
  const beginning = text.slice(0, 16 * 1024);
  return (
    /<(?:[^\s<>:]+:)?Envelope[\s>/]/.test(beginning) &&
    !/^\s*(<\?xml[^>]*>\s*)?<(!doctype\s+)?html/i.test(beginning)
  );
}
