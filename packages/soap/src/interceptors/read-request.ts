import {
  type Exchange,
  Fault,
  type Interceptor,
  type MediaType,
  type Message,
  parseMediaType,
  Phase,
  PhasewireError,
} from '@phasewire/core';
import { quote, runInSlices, shortName, type Work } from '@phasewire/core/internal';
import { XmlElement } from '@phasewire/xml';
import { addSoapHeader, ENVELOPE } from '../envelope/message-envelope.js';
import { ParsedEnvelope } from '../envelope/parsed-envelope.js';
import { originOf } from '../envelope/received-document.js';
import { PROTOCOLS } from '../envelope/protocol.js';
import { PROTOCOL, SETTINGS, SoapAction } from '../settings.js';
import { readBeginning } from '../streaming/arriving-document.js';
import { mayStream } from '../streaming/plan.js';

const XML_TYPES = ['text/xml', 'application/soap+xml', 'application/xml', 'application/xop+xml', ''];

/** Says how to read a multipart message. */
export const NEEDS_MTOM =
  'is multipart (MTOM or SOAP with Attachments). To read it, add the feature mtom() from @phasewire/mtom';

/** Checks that a request is SOAP in a version that the endpoint speaks, and parses it as far as its Body. */
export const readRequest: Interceptor = {
  id: 'soap.read-envelope',
  phase: Phase.READ,
  async handleMessage(message) {
    const { exchange, headers, body } = message;
    const mediaType = parseMediaType(headers.get('content-type'));
    const { versions } = exchange.require(SETTINGS);
    const announced = versions.find((version) => PROTOCOLS[version].mediaType === mediaType.type);
    if (announced) exchange.set(PROTOCOL, PROTOCOLS[announced]);
    checkHttp(exchange, mediaType);
    const charset = mediaType.parameters.get('charset');
    const use = (envelope: ParsedEnvelope): void => accept(message, envelope, mediaType);
    const arriving =
      mayStream(message) && (await readBeginning(message, charset, (error) => message.refusal(error)));
    if (!arriving) return runInSlices(parse(message, await body.bytes(), charset), exchange, use);
    use(arriving);
    return undefined;
  },
};

function accept(message: Message, envelope: ParsedEnvelope, mediaType: MediaType): void {
  const { exchange, body } = message;
  const { versions } = exchange.require(SETTINGS);
  if (!versions.includes(envelope.version)) {
    // SOAP 1.2 Part 1, appendix A: whoever sent SOAP 1.1 is told so in SOAP 1.1.
    exchange.set(PROTOCOL, PROTOCOLS['1.1']);
    throw versionMismatch(exchange, `The envelope is SOAP ${envelope.version}`);
  }
  exchange.set(PROTOCOL, envelope.protocol);
  exchange.set(SoapAction, actionOf(message, mediaType, envelope));
  message.set(ENVELOPE, envelope);
  body.seal('the envelope has been read. Do it in USER_STREAM, or edit the envelope');
}

function checkHttp({ method }: Exchange, { type }: MediaType): void {
  if (method !== 'POST') {
    throw new Fault(`SOAP requests are sent with POST, not ${shortName(method)}`, {
      code: 'Client',
      status: 405,
      headers: { Allow: 'POST' },
    });
  }
  if (XML_TYPES.includes(type)) return;
  const problem = type.startsWith('multipart/')
    ? NEEDS_MTOM
    : `has the Content-Type ${quote(type)}, and not text/xml or application/soap+xml`;
  throw new Fault(`The request ${problem}`, { code: 'Client', status: 415 });
}

function* parse(message: Message, document: Buffer, charset: string | undefined): Work<ParsedEnvelope> {
  const { exchange } = message;
  try {
    const origin = yield* originOf(message, document, charset, (error) => message.refusal(error));
    return yield* ParsedEnvelope.read(origin);
  } catch (error) {
    const isMismatch = error instanceof PhasewireError && error.code === 'VERSION_MISMATCH';
    throw isMismatch ? versionMismatch(exchange, error.message) : message.refusal(error);
  }
}

/** With the Upgrade header of SOAP 1.2 Part 1, 5.4.7. */
function versionMismatch(exchange: Exchange, problem: string): Fault {
  const { versions } = exchange.require(SETTINGS);
  const { namespace } = PROTOCOLS['1.2'];
  const supported = versions.map((version) => {
    const element = new XmlElement({ namespace, local: 'SupportedEnvelope' });
    return element.setAttribute('qname', `${element.prefixFor(PROTOCOLS[version].namespace)}:Envelope`);
  });
  addSoapHeader(exchange, new XmlElement({ namespace, local: 'Upgrade' }, {}, supported));
  return new Fault(`${problem}. This endpoint speaks SOAP ${versions.join(' and ')}`, {
    code: 'VersionMismatch',
  });
}

function actionOf({ headers }: Message, { parameters }: MediaType, { version }: ParsedEnvelope): string {
  const given = headers.get('soapaction')?.trim();
  const header =
    given && given.length > 1 && given.startsWith('"') && given.endsWith('"') ? given.slice(1, -1) : given;
  const parameter = parameters.get('action');
  return (version === '1.1' ? (header ?? parameter) : (parameter ?? header)) ?? '';
}
