import { type Exchange, Fault, Key, type Message } from '@phasewire/core';
import { quote, shortName, uniqueId } from '@phasewire/core/internal';
import { DeclaredFault } from '@phasewire/wsdl';
import type { XmlElement } from '@phasewire/xml';
import { serializeInPieces } from '@phasewire/xml/internal';
import { asciiAction } from './action.js';
import { ownSoapHeaders } from '../interceptors/check-must-understand.js';
import { envelopeOf } from '../envelope/message-envelope.js';
import { DEFINITION, SoapAction } from '../settings.js';
import {
  addressingFault,
  ANONYMOUS,
  invalidHeader,
  MessageId,
  missingHeader,
  NONE,
  uriOf,
  WSA,
  wsa,
} from './headers.js';

/** Where a request wants its answers. */
interface Destinations {
  reply?: XmlElement | undefined;
  fault?: XmlElement | undefined;
}

/** On an exchange whose reply is to have addressing headers. */
const DESTINATIONS = new Key<Destinations>('WS-Addressing destinations');

/** Each reference parameter is echoed with its own copy of its namespaces, so a small request could get a huge reply. */
const MOST_ECHOED = 64 * 1024;

/** The id and the action come back in the reply, where escaping can make them five times as long. */
const LONGEST_URI = 4096;

/** Checks the headers of a request. Its reply address is never called: only the anonymous one and `none` are taken. */
export function readRequest(message: Message, isRequired: boolean): void {
  const { exchange } = message;
  const headers = ownSoapHeaders(message).filter(({ namespace }) => namespace === WSA);
  if (headers.length === 0 && !isRequired) return;
  const destinations: Destinations = {};
  exchange.set(DESTINATIONS, destinations);
  const one = (local: string): XmlElement | undefined => {
    const [header, second] = headers.filter((candidate) => candidate.local === local);
    if (second) throw invalidHeader(exchange, local, 'InvalidCardinality', 'appears more than once');
    return header;
  };
  const anonymous = (local: string): XmlElement | undefined => {
    const header = one(local);
    const address = addressIn(header);
    if (header && address === undefined) {
      throw invalidHeader(exchange, local, 'MissingAddressInEPR', 'has no Address');
    }
    if (isTooLongToEcho(header)) {
      throw invalidHeader(
        exchange,
        local,
        'InvalidEPR',
        `has over ${MOST_ECHOED} characters of reference parameters`,
      );
    }
    if (!header || address === ANONYMOUS || address === NONE) return header;
    throw invalidHeader(exchange, local, 'OnlyAnonymousAddressSupported', 'must have the anonymous address');
  };
  const uriIn = (local: string): string | undefined => {
    const header = one(local);
    const uri = header && uriOf(header);
    if (uri === undefined || uri.length <= LONGEST_URI) return uri;
    throw invalidHeader(exchange, local, 'InvalidAddress', `is over ${LONGEST_URI} characters long`);
  };
  const id = uriIn('MessageID');
  if (id) exchange.set(MessageId, id);
  // First, so that the faults below go where the request wants them (Core, 3.4).
  destinations.fault = anonymous('FaultTo');
  destinations.reply = anonymous('ReplyTo');
  one('To');
  const action = uriIn('Action');
  if (!action) throw missingHeader(exchange, 'Action');
  const soapAction = exchange.get(SoapAction) ?? '';
  if (soapAction !== '' && asciiAction(soapAction) !== asciiAction(action)) {
    throw invalidHeader(
      exchange,
      'Action',
      'ActionMismatch',
      `differs from the SOAP action ${quote(soapAction, 200)}`,
    );
  }
  exchange.set(SoapAction, action);
}

/** The fault for a request whose action fits no operation: ActionNotSupported, if it uses WS-Addressing. */
export function actionFault(exchange: Exchange, reason: string): Fault {
  if (!exchange.get(DESTINATIONS)) return new Fault(reason, { code: 'Client' });
  const detail = wsa('ProblemAction', [wsa('Action', shortName(exchange.get(SoapAction) ?? ''))]);
  return addressingFault(exchange, ['ActionNotSupported'], reason, detail);
}

/** Once the operation is known: the action must be its own, and a request that expects a reply needs an id. */
export function checkOperation({ exchange }: Message): void {
  const definition = exchange.get(DEFINITION);
  const destinations = exchange.get(DESTINATIONS);
  if (!definition || !destinations) return;
  const action = exchange.get(SoapAction) ?? '';
  if (action !== definition.input.action && action !== definition.action) {
    const reason = `The action ${quote(action, 200)} is not that of ${definition.name}, which is ${definition.input.action}`;
    throw actionFault(exchange, reason);
  }
  const expectsReply = definition.output && addressIn(destinations.reply) !== NONE;
  if (expectsReply && exchange.get(MessageId) === undefined) throw missingHeader(exchange, 'MessageID');
}

/** Adds the headers of a reply or a fault, if the request had any. */
export function addressReply(message: Message): void {
  const { exchange, isFault } = message;
  const destinations = exchange.get(DESTINATIONS);
  if (!destinations) return;
  const destination = (isFault ? destinations.fault : undefined) ?? destinations.reply;
  const envelope = envelopeOf(message);
  const id = exchange.get(MessageId);
  envelope.addHeader(wsa('Action', actionOf(message)));
  envelope.addHeader(wsa('MessageID', `urn:uuid:${uniqueId()}`));
  envelope.addHeader(wsa('RelatesTo', id ?? `${WSA}/unspecified`));
  for (const parameter of parametersIn(destination)) {
    // A sender must not be able to put protocol headers into our reply.
    if (/^http:\/\/(www\.w3\.org|docs\.oasis-open\.org|schemas\.xmlsoap\.org)\//.test(parameter.namespace)) {
      continue;
    }
    envelope.addHeader(parameter).setAttribute(`{${WSA}}IsReferenceParameter`, 'true', 'wsa');
  }
}

/** Answers with an empty 202 where the request asked for no reply. */
export function dropUnwanted(message: Message): void {
  const { exchange, isFault, body } = message;
  const destinations = exchange.get(DESTINATIONS);
  if (addressIn((isFault ? destinations?.fault : undefined) ?? destinations?.reply) !== NONE) return;
  message.status = 202;
  body.replace(new Uint8Array());
}

function addressIn(reference: XmlElement | undefined): string | undefined {
  const address = reference?.child(`{${WSA}}Address`);
  return address && uriOf(address);
}

function parametersIn(reference: XmlElement | undefined): XmlElement[] {
  return reference?.child(`{${WSA}}ReferenceParameters`)?.children() ?? [];
}

function isTooLongToEcho(reference: XmlElement | undefined): boolean {
  let length = 0;
  for (const parameter of parametersIn(reference)) {
    // An empty piece stands for some thousands of characters that are still to come.
    for (const piece of serializeInPieces(parameter)) {
      if ((length += piece.length || 1024) > MOST_ECHOED) return true;
    }
  }
  return false;
}

function actionOf({ exchange, isFault }: Message): string {
  const { fault } = exchange;
  const definition = exchange.get(DEFINITION);
  if (!isFault) return definition?.output?.action ?? `${exchange.get(SoapAction) ?? ''}Response`;
  const declared =
    fault instanceof DeclaredFault ? definition?.faults.find(({ name }) => name === fault.name) : undefined;
  const isOurs = fault instanceof Fault && fault.subcodes[0]?.startsWith(`{${WSA}}`);
  return declared?.action ?? (isOurs ? `${WSA}/fault` : `${WSA}/soap/fault`);
}
