import { type Exchange, Fault, Key } from '@phasewire/core';
import { XmlElement, type XmlNode } from '@phasewire/xml';
import { startOfText } from '@phasewire/xml/internal';
import { addSoapHeader } from '../envelope/message-envelope.js';
import { outboundProtocol } from '../settings.js';

/** The namespace of WS-Addressing 1.0. */
export const WSA = 'http://www.w3.org/2005/08/addressing';
/** The address that means "on this connection". */
export const ANONYMOUS = `${WSA}/anonymous`;
/** The address that means "send nothing". */
export const NONE = `${WSA}/none`;

/** The headers that the feature processes. */
export const UNDERSTOOD = ['Action', 'To', 'From', 'MessageID', 'RelatesTo', 'ReplyTo', 'FaultTo'].map(
  (local) => `{${WSA}}${local}`,
);

/** The `wsa:MessageID` of an exchange's request, on both sides. A call's `context` may give one. */
export const MessageId = new Key<string>('MessageId');

/** On a reply that must be signed, and that nothing else ties to its request: the headers that the signature covers. */
export const SIGNED_HEADERS = new Key<readonly XmlElement[]>('signed SOAP headers');

/** More of a URI is never read, and what has this much is equal to no other. */
const MOST_READ = 64 * 1024;

/** The URI in an element that a peer has sent. */
export function uriOf(element: XmlElement): string {
  const text = startOfText(element, MOST_READ);
  return text.length < MOST_READ ? text.trim() : text;
}

/** An element of WS-Addressing. */
export function wsa(local: string, content: string | readonly XmlNode[]): XmlElement {
  const element = new XmlElement({ namespace: WSA, local }, {}, content);
  element.prefix = 'wsa';
  return element;
}

/** A fault of WS-Addressing 1.0 SOAP Binding, 6.4. SOAP 1.1 has its detail in a header. */
export function addressingFault(
  exchange: Exchange,
  codes: readonly string[],
  reason: string,
  detail: XmlElement,
): Fault {
  const isInHeader = outboundProtocol(exchange).version === '1.1';
  if (isInHeader) addSoapHeader(exchange, wsa('FaultDetail', [detail]));
  const subcodes = codes.map((code) => `{${WSA}}${code}`);
  return new Fault(reason, { code: 'Client', subcodes, detail: isInHeader ? undefined : detail });
}

/** The fault for a header that is there, but wrong. */
export function invalidHeader(exchange: Exchange, local: string, code: string, problem: string): Fault {
  return addressingFault(
    exchange,
    ['InvalidAddressingHeader', code],
    `wsa:${local} ${problem}`,
    wsa('ProblemHeaderQName', `wsa:${local}`),
  );
}

/** The fault for a header that is missing. */
export function missingHeader(exchange: Exchange, local: string): Fault {
  const reason = `The WS-Addressing header wsa:${local} is required`;
  return addressingFault(
    exchange,
    ['MessageAddressingHeaderRequired'],
    reason,
    wsa('ProblemHeaderQName', `wsa:${local}`),
  );
}
