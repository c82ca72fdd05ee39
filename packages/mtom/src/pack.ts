import {
  Attachment,
  type Exchange,
  formatMediaType,
  type Interceptor,
  type Message,
  parseMediaType,
  Phase,
} from '@phasewire/core';
import { readAll } from '@phasewire/core/internal';
import { writeMultipart } from '@phasewire/mime';
import { isSoap } from '@phasewire/soap';
import { ARRIVING_VALUES, HAS_LATE_PARTS, MUST_BE_MTOM } from '@phasewire/soap/internal';
import { INBOUND } from './unpack.js';
import { ADD_LATE_PART, HAS_INCLUDES, XOP_NAMESPACE } from './xop.js';

/** Puts the body and the attachments into one multipart message: XOP if the body has includes, and SwA if not. */
export function pack(isAlwaysXop: boolean, mayOptimize: (exchange: Exchange) => boolean): Interceptor {
  return {
    id: 'mtom.pack',
    phase: Phase.POST_STREAM,
    before: ['http.compress'],
    handleMessage(message) {
      const { exchange } = message;
      if (!isSoap(exchange)) return undefined;
      if (exchange.side === 'client' && !message.headers.has('accept')) message.headers.set('Accept', ACCEPT);
      const parts = message.attachments.pack();
      const mayHaveParts = isAlwaysXop || (message.get(HAS_LATE_PARTS) === true && streams(message));
      const always = (mayHaveParts && mayOptimize(exchange)) || message.get(MUST_BE_MTOM) === true;
      if (parts.length === 0 && !always) return finishRequest(message, parts);
      return packParts(message, parts, always);
    },
  };
}

/** Metro answers in MTOM only to a client that says it can read it. */
const ACCEPT = 'application/xop+xml, multipart/related, application/soap+xml, text/xml, */*';

/** The second is found in UTF-16 of either byte order, because a quote follows it. */
const XOP_MARKS = [Buffer.from(XOP_NAMESPACE), Buffer.from(XOP_NAMESPACE, 'utf16le')];

async function packParts(message: Message, parts: readonly Attachment[], always: boolean): Promise<void> {
  const { headers, body } = message;
  await finishRequest(message, parts);
  const xml = streams(message) ? undefined : await body.bytes();
  const isXop = always || message.get(HAS_INCLUDES) === true || XOP_MARKS.some((mark) => xml?.includes(mark));
  const plainType = headers.get('content-type') ?? 'text/xml';
  const { type, parameters } = parseMediaType(plainType);
  const action = parameters.get('action');
  const soapType = formatMediaType(type, { action });
  const xopType = formatMediaType('application/xop+xml', {
    charset: parameters.get('charset'),
    type: soapType,
  });
  const root = Attachment.from(xml ?? body.take(), {
    contentType: isXop ? xopType : plainType,
    size: body.size,
  });
  const all = [root, ...parts];
  if (!xml) takeLateParts(message, all);
  const written = writeMultipart(all, {
    parameters: { 'start-info': isXop ? soapType : undefined, action },
  });
  headers.set('Content-Type', written.contentType);
  body.replace(xml && parts.length === 0 ? await readAll(written.body, Infinity) : written.body);
}

/** Whether the envelope is made as it is sent. */
function streams({ body }: Message): boolean {
  return body.exists && !body.buffered;
}

/** The writer comes to the end of its list only once the envelope has left, so the parts of rows can join it until then. */
function takeLateParts(message: Message, parts: Attachment[]): void {
  message.set(ADD_LATE_PART, (part) => parts.push(part));
  message.exchange.onEnd(async () => {
    for (const part of parts) if (!part.isRepeatable) await part.dispose();
  });
}

/**
 * On a server, reads what is left of the request. Success is reported only for a request that is whole. A reply that
 * streams may be made of the request's parts, so those are spooled meanwhile: the peer may not read until it has sent all.
 * For the same reason the request is read on while a fault leaves, which does not wait for it.
 */
function finishRequest(message: Message, parts: readonly Attachment[]): Promise<void> | undefined {
  const { exchange, isFault } = message;
  const reader = exchange.side === 'server' ? exchange.get(INBOUND)?.reader : undefined;
  if (!reader) return undefined;
  // A method that has left its rows early wants no more of the request.
  if (exchange.request.get(ARRIVING_VALUES)?.isLeft) return undefined;
  const unread = !streams(message) && parts.every((part) => part.isRepeatable) ? 'drop' : 'spool';
  if (unread === 'drop' && !isFault) return reader.finish(unread);
  reader.finish(unread).catch((error: unknown) => {
    if (!isFault) exchange.cancel(error);
  });
  return undefined;
}
