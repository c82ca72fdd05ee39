import { Fault, type Interceptor, type Message, Phase, PhasewireError } from '@phasewire/core';
import { oneLine, shortName } from '@phasewire/core/internal';
import { formatName, XmlElement } from '@phasewire/xml';
import { attributeOf } from '@phasewire/xml/internal';
import { addSoapHeader, inboundEnvelope } from '../envelope/message-envelope.js';
import type { Protocol } from '../envelope/protocol.js';
import { DEFINITION, SETTINGS } from '../settings.js';

/** A request declares a namespace once, and each NotUnderstood block repeats it. */
const LONGEST_NOTICES = 4096;

const MOST_NAMED = 20;

/** Faults on a mandatory header that nothing claims (SOAP 1.1, 4.2.3; SOAP 1.2 Part 1, 5.2.3). */
export const checkMustUnderstand: Interceptor = {
  id: 'soap.must-understand',
  phase: Phase.PRE_UNMARSHAL,
  handleMessage: refuseUnclaimedHeaders,
};

/** The headers of an inbound message that are meant for this node. */
export function ownSoapHeaders(message: Message): XmlElement[] {
  const { headers, protocol } = inboundEnvelope(message);
  return headers.filter((header) => isOwn(header, protocol, message));
}

function isOwn(
  header: XmlElement,
  { roleAttribute, namespace, ownRoles }: Protocol,
  message: Message,
): boolean {
  const role = attributeOf(header, roleAttribute, namespace)?.trim() ?? '';
  return ownRoles.includes(role) || message.require(SETTINGS).roles.includes(role);
}

/** Throws if a header for this node says mustUnderstand, and no operation, option or interceptor names it. */
export function refuseUnclaimedHeaders(message: Message): void {
  const { headers, protocol } = inboundEnvelope(message);
  if (headers.length === 0) return;
  const { namespace, version } = protocol;
  const mandatory = headers.filter((header) => {
    const said = attributeOf(header, 'mustUnderstand', namespace)?.trim() ?? '0';
    return said !== '0' && said !== 'false' && isOwn(header, protocol, message);
  });
  if (mandatory.length === 0) return;
  const claimed = [message.require(SETTINGS), ...message.chain.interceptors].flatMap(
    ({ understands = [] }) => understands,
  );
  const parts =
    message.get(DEFINITION)?.[message.exchange.side === 'server' ? 'input' : 'output']?.headers ?? [];
  claimed.push(...parts.map(({ element }) => formatName(element.name)));
  const unclaimed: XmlElement[] = [];
  for (const header of mandatory) {
    if (
      !claimed.includes(header.local) &&
      !claimed.includes(header.name) &&
      unclaimed.push(header) === MOST_NAMED
    ) {
      break;
    }
  }
  if (unclaimed.length === 0) return;

  const names = unclaimed.map(({ name }) => shortName(name)).join(', ');
  const problem = `mandatory headers that are not understood: ${oneLine(names, 1000)}`;
  if (message.exchange.side === 'client') {
    throw new PhasewireError(
      'NOT_UNDERSTOOD',
      `The reply has ${problem}. If your code processes them, list them in \`understands\``,
    );
  }
  if (version === '1.2') addNotices(message, unclaimed, namespace);
  throw new Fault(`The request has ${problem}`, { code: 'MustUnderstand' });
}

/**
 * SOAP 1.2 Part 1, 5.4.8 recommends a NotUnderstood block for each header. A block must have the exact name, so one
 * whose name is not fit to repeat is left out.
 */
function addNotices({ exchange }: Message, unclaimed: readonly XmlElement[], namespace: string): void {
  let length = 0;
  for (const header of unclaimed.filter(({ name }) => shortName(name) === name)) {
    const notice = new XmlElement({ namespace, local: 'NotUnderstood' });
    notice.prefix = 'soap';
    const prefix = notice.prefixFor(header.namespace);
    notice.setAttribute('qname', prefix === '' ? header.local : `${prefix}:${header.local}`);
    length += notice.toString().length;
    if (length > LONGEST_NOTICES) return;
    addSoapHeader(exchange, notice);
  }
}
