import {
  type Interceptor,
  type Message,
  parseMediaType,
  Phase,
  PhasewireError,
  reportDeviation,
} from '@phasewire/core';
import { messageOf, quote, resultOf, shortName, type Work } from '@phasewire/core/internal';
import { adviceOnChallenge } from '@phasewire/http/internal';
import { XmlElement } from '@phasewire/xml';
import { ENVELOPE } from '../envelope/message-envelope.js';
import { ParsedEnvelope } from '../envelope/parsed-envelope.js';
import { resemblesEnvelope } from '../envelope/protocol.js';
import { adviceOnSurroundings, originOf } from '../envelope/received-document.js';
import { DEFINITION, outboundProtocol, SETTINGS } from '../settings.js';
import { readBeginning } from '../streaming/arriving-document.js';
import { mayStream } from '../streaming/plan.js';
import { isVoid } from '../values/literal-payload.js';
import { NEEDS_MTOM } from './read-request.js';

/** Parses a reply as far as its Body. The content decides what it is: partners send faults and pages with any status. */
export const readReply: Interceptor = {
  id: 'soap.read-envelope',
  phase: Phase.READ,
  async handleMessage(message) {
    const { exchange, headers, body, status } = message;
    const { type, parameters } = parseMediaType(headers.get('content-type'));
    if (type.startsWith('multipart/')) {
      throw new PhasewireError('NEEDS_MTOM', `The reply ${NEEDS_MTOM}`, { status });
    }
    const charset = parameters.get('charset');
    const arriving =
      mayStream(message) &&
      isSuccess(message) &&
      (await readBeginning(message, charset, (error) => blame(message, error)));
    if (arriving) {
      accept(message, arriving);
      return;
    }
    let bytes;
    try {
      bytes = await body.bytes();
    } catch (error) {
      throw withWayOut(error, message);
    }
    try {
      accept(message, await resultOf(parse(message, bytes, charset), exchange));
    } catch (error) {
      if (exchange.isCancelled) throw error;
      // Without its zero bytes, wide text reads well enough for this.
      const beginning = bytes
        .toString('utf8', 0, 16 * 1024)
        .replaceAll('\0', '')
        .trim();
      if (resemblesEnvelope(beginning)) throw unreadable(error, message);
      const mayBeEmpty =
        exchange.operation?.oneWay === true || (beginning === '' && !exchange.get(DEFINITION));
      if (!isSuccess(message) || !mayBeEmpty || (type === 'text/html' && beginning !== '')) {
        throw notSoap(message, type, beginning);
      }
      exchange.respond({});
    }
  },
};

function accept(message: Message, envelope: ParsedEnvelope): void {
  message.set(ENVELOPE, envelope);
  message.body.seal('the envelope has been read. Do it in USER_STREAM, or edit the envelope');
}

/** A reply that is too large for memory need not be held there. */
function withWayOut(error: unknown, message: Message): unknown {
  const isTooLarge = error instanceof PhasewireError && error.message.endsWith('(limits.bodySize)');
  if (!isTooLarge || !isSuccess(message) || !message.get(DEFINITION)) return error;
  const advice =
    'To read it as it arrives, name its rows in `stream`, or set `streamBase64` for its binary values';
  return new PhasewireError(error.code, `${error.message}. ${advice}`, { status: error.status });
}

function* parse(message: Message, bytes: Buffer, charset: string | undefined): Work<ParsedEnvelope> {
  const document = inPlaceOfNothing(message, bytes) ?? bytes;
  return yield* ParsedEnvelope.read(
    yield* originOf(message, document, charset, (error) => blame(message, error)),
  );
}

/**
 * The envelope that an empty reply stands for, where the operation returns nothing. It passes the rest of the chain,
 * so that a client which requires a signature still refuses it.
 */
function inPlaceOfNothing(message: Message, bytes: Buffer): Buffer | undefined {
  const { exchange, status = 200 } = message;
  if (bytes.length > 100 || bytes.toString().trim() !== '' || !isSuccess(message)) return undefined;
  const output = exchange.get(DEFINITION)?.output;
  if (!output || !isVoid(output) || message.require(SETTINGS).validation.irregular !== 'read') {
    return undefined;
  }
  reportDeviation(exchange, {
    kind: 'read',
    path: '',
    found: `the reply (HTTP ${status}) has no envelope`,
    done: 'read as an empty result',
  });
  const { namespace } = outboundProtocol(exchange);
  const payload = 'element' in output.body ? [new XmlElement(output.body.element.name)] : [];
  const body = new XmlElement({ namespace, local: 'Body' }, {}, payload);
  return Buffer.from(new XmlElement({ namespace, local: 'Envelope' }, {}, [body]).toString());
}

/** Whether a reply has a 2xx status. */
export function isSuccess({ status = 200 }: Message): boolean {
  return status >= 200 && status < 300;
}

/** What to throw for an error in the Body of a message that has been received. */
export function blame(message: Message, error: unknown): unknown {
  const isMalformed = error instanceof PhasewireError && error.code === 'MALFORMED_XML' && !error.cause;
  return isMalformed && message.exchange.side === 'client'
    ? unreadable(error, message)
    : message.refusal(error);
}

function unreadable(cause: unknown, { status, headers, body }: Message): PhasewireError {
  const advice = body.buffered && adviceOnSurroundings(body.buffered);
  const code = cause instanceof PhasewireError ? cause.code : 'INVALID_ENVELOPE';
  return new PhasewireError(
    code,
    `The reply (HTTP ${String(status)}) cannot be read. ${advice ?? messageOf(cause)}${adviceOnChallenge(status, headers)}`,
    {
      status,
      cause,
    },
  );
}

const ADVICE: Partial<Record<number, string>> = {
  411: '. The partner refuses chunked requests, so add the feature fixedLength()',
  415: '. The partner may read no MTOM, or may want another `soapVersion`',
};

function notSoap({ status, headers }: Message, type: string, beginning: string): PhasewireError {
  const location = headers.get('location');
  const redirect = location === undefined ? '' : `, redirecting to ${quote(location, 200)}`;
  const advice =
    location === undefined
      ? (ADVICE[status ?? 0] ?? '')
      : '. A call follows no redirect, so give the right URL in `address`';
  const content =
    beginning === ''
      ? 'an empty body'
      : `${shortName(type || 'no content type')}, beginning ${quote(beginning.replace(/\s+/g, ' '), 200)}`;
  return new PhasewireError(
    'NOT_SOAP',
    `The reply is not SOAP: HTTP ${String(status)}${redirect} with ${content}${advice}${adviceOnChallenge(status, headers)}`,
    { status },
  );
}
