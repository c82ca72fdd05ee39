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
import { MUST_BE_MTOM } from '@phasewire/soap/internal';
import { INBOUND } from './unpack.js';
import { HAS_INCLUDES, XOP_NAMESPACE } from './xop.js';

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
      const always = (isAlwaysXop && mayOptimize(exchange)) || message.get(MUST_BE_MTOM) === true;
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
  const xml = await body.bytes();
  const isXop = always || message.get(HAS_INCLUDES) === true || XOP_MARKS.some((mark) => xml.includes(mark));
  const plainType = headers.get('content-type') ?? 'text/xml';
  const { type, parameters } = parseMediaType(plainType);
  const action = parameters.get('action');
  const soapType = formatMediaType(type, { action });
  const xopType = formatMediaType('application/xop+xml', {
    charset: parameters.get('charset'),
    type: soapType,
  });
  const root = Attachment.from(xml, { contentType: isXop ? xopType : plainType });
  const written = writeMultipart([root, ...parts], {
    parameters: { 'start-info': isXop ? soapType : undefined, action },
  });
  headers.set('Content-Type', written.contentType);
  body.replace(parts.length === 0 ? await readAll(written.body, Infinity) : written.body);
}

/**
 * On a server, reads what is left of the request. Success is reported only for a request that is whole. A reply that
 * streams may be made of the request's parts, so those are spooled meanwhile: the peer may not read until it has sent all.
 * For the same reason the request is read on while a fault leaves, which does not wait for it.
 */
function finishRequest(
  { exchange, isFault }: Message,
  parts: readonly Attachment[],
): Promise<void> | undefined {
  const reader = exchange.side === 'server' ? exchange.get(INBOUND)?.reader : undefined;
  if (!reader) return undefined;
  const unread = parts.every((part) => part.isRepeatable) ? 'drop' : 'spool';
  if (unread === 'drop' && !isFault) return reader.finish(unread);
  reader.finish(unread).catch((error: unknown) => {
    if (!isFault) exchange.cancel(error);
  });
  return undefined;
}
