import { type Interceptor, type Message, parseMediaType, Phase, PhasewireError } from '@phasewire/core';
import { messageOf, quote, resultOf, shortName } from '@phasewire/core/internal';
import { ENVELOPE } from '../envelope/message-envelope.js';
import { ParsedEnvelope } from '../envelope/parsed-envelope.js';
import { resemblesEnvelope } from '../envelope/protocol.js';
import { DEFINITION } from '../settings.js';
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
    const bytes = await body.bytes();
    try {
      const options = { charset: parameters.get('charset'), exchange };
      const reading = ParsedEnvelope.read({
        document: bytes,
        options,
        blame: (error) => blame(message, error),
      });
      message.set(ENVELOPE, await resultOf(reading, exchange));
      body.seal('the envelope has been read. Do it in USER_STREAM, or edit the envelope');
    } catch (error) {
      if (exchange.isCancelled) throw error;
      // Without its zero bytes, wide text reads well enough for this.
      const beginning = bytes
        .toString('utf8', 0, 16 * 1024)
        .replaceAll('\0', '')
        .trim();
      if (resemblesEnvelope(beginning)) throw unreadable(error, status);
      const mayBeEmpty =
        exchange.operation?.oneWay === true || (beginning === '' && !exchange.get(DEFINITION));
      if (!isSuccess(message) || !mayBeEmpty || (type === 'text/html' && beginning !== '')) {
        throw notSoap(message, type, beginning);
      }
      exchange.respond({});
    }
  },
};

/** Whether a reply has a 2xx status. */
export function isSuccess({ status = 200 }: Message): boolean {
  return status >= 200 && status < 300;
}

/** What to throw for an error in the Body of a message that has been received. */
export function blame(message: Message, error: unknown): unknown {
  const isMalformed = error instanceof PhasewireError && error.code === 'MALFORMED_XML' && !error.cause;
  return isMalformed && message.exchange.side === 'client'
    ? unreadable(error, message.status)
    : message.refusal(error);
}

function unreadable(cause: unknown, status: number | undefined): PhasewireError {
  const code = cause instanceof PhasewireError ? cause.code : 'INVALID_ENVELOPE';
  return new PhasewireError(code, `The reply (HTTP ${String(status)}) cannot be read. ${messageOf(cause)}`, {
    status,
    cause,
  });
}

function notSoap({ status, headers }: Message, type: string, beginning: string): PhasewireError {
  const location = headers.get('location');
  const redirect = location === undefined ? '' : `, redirecting to ${quote(location, 200)}`;
  const content =
    beginning === ''
      ? 'an empty body'
      : `${shortName(type || 'no content type')}, beginning ${quote(beginning.replace(/\s+/g, ' '), 200)}`;
  return new PhasewireError(
    'NOT_SOAP',
    `The reply is not SOAP: HTTP ${String(status)}${redirect} with ${content}`,
    { status },
  );
}
