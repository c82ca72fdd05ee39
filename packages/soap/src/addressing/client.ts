import { attemptOf, type Message, PhasewireError } from '@phasewire/core';
import { quote, uniqueId } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { attributeOf, startOfText } from '@phasewire/xml/internal';
import { reasonIn } from '../envelope/fault-xml.js';
import { ownSoapHeaders } from '../interceptors/check-must-understand.js';
import { envelopeOf } from '../envelope/message-envelope.js';
import { DEFINITION, SoapAction } from '../settings.js';
import { ANONYMOUS, MessageId, SIGNED_HEADERS, uriOf, WSA, wsa } from './headers.js';

const [REPLY, UNSPECIFIED] = [`${WSA}/reply`, `${WSA}/unspecified`];

/** Adds the headers of a request, apart from those that the caller has given. */
export function addressRequest(message: Message, isRequired = false): void {
  const { exchange } = message;
  const envelope = envelopeOf(message);
  const definition = exchange.get(DEFINITION);
  const soapAction = exchange.get(SoapAction) ?? '';
  const given = (local: string): string | undefined => envelope.header.child(`{${WSA}}${local}`)?.text.trim();
  const action =
    given('Action') ?? (soapAction === definition?.action ? definition.input.action : soapAction);
  if (action === '') {
    throw new PhasewireError(
      'INVALID_OPTION',
      'WS-Addressing needs an action. Give the call the `action` option',
    );
  }
  // SOAP Binding, 2.4 and 4.2: the SOAP action is the same, or empty.
  if (soapAction !== '') exchange.set(SoapAction, action);
  const id = given('MessageID') ?? exchange.get(MessageId) ?? `urn:uuid:${uniqueId()}`;
  exchange.set(MessageId, id);
  // Core, 3.1: a message that is sent again may keep its id, so that the receiver can tell.
  attemptOf(exchange)?.call.set(MessageId, id);
  const headers = [
    wsa('Action', action),
    wsa('MessageID', id),
    wsa('To', exchange.url.replace(/^([^/]*\/\/)[^/?#]*@/, '$1')),
  ];
  if (!exchange.operation?.oneWay) headers.push(wsa('ReplyTo', [wsa('Address', ANONYMOUS)]));
  for (const header of headers.filter(({ local }) => given(local) === undefined)) {
    // As WCF does. Where the headers are optional, a server may well not know them.
    envelope.addHeader(header, { mustUnderstand: isRequired && ['Action', 'To'].includes(header.local) });
  }
}

/** Refuses a reply that says it answers another request, and a signed one that does not say which it answers. */
export function checkReply(message: Message): void {
  const id = message.exchange.get(MessageId);
  const other = relationsIn(ownSoapHeaders(message)).find((related) => related !== id);
  if (other !== undefined) {
    throw new PhasewireError(
      'UNRELATED_REPLY',
      `The reply relates to ${quote(other, 100)}, and not to the request ${String(id)}`,
    );
  }
  const signed = message.get(SIGNED_HEADERS);
  if (signed && id !== undefined && !relationsIn(signed).includes(id)) throw notTied(message, id);
}

/** The ids of the requests that some headers say their message answers. */
function relationsIn(headers: readonly XmlElement[]): string[] {
  return headers
    .filter(({ local, namespace }) => local === 'RelatesTo' && namespace === WSA)
    .filter((header) => (attributeOf(header, 'RelationshipType')?.trim() ?? REPLY) === REPLY)
    .map(uriOf)
    .filter((related) => related !== UNSPECIFIED);
}

function notTied(message: Message, id: string): PhasewireError {
  const fault = envelopeOf(message).body.child('Fault');
  const reason = fault && reasonIn(fault);
  const what = reason
    ? `The reply, which is the fault ${quote(startOfText(reason, 4096).trim(), 300)},`
    : 'The reply';
  return new PhasewireError(
    'UNRELATED_REPLY',
    `${what} has no signed wsa:RelatesTo for the request ${id}, so it may be the answer to someone else's. ` +
      "For a partner that signs none, use addressing({ mode: 'off' })",
    { status: message.status },
  );
}
