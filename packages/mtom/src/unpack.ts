import {
  type Attachment,
  type ByteStream,
  formatMediaType,
  type Interceptor,
  Key,
  type MediaType,
  type Message,
  parseMediaType,
  Phase,
} from '@phasewire/core';
import { type MultipartReader, readMultipartBody } from '@phasewire/mime';
import { isSoap } from '@phasewire/soap';
import { ARRIVING_VALUES, mayStream } from '@phasewire/soap/internal';

/** On an exchange whose inbound message is multipart. */
export const INBOUND = new Key<{ readonly reader: MultipartReader; readonly isSmall: boolean }>(
  'multipart reader',
);

/** How long, in milliseconds, a method or a caller waits for parts that might turn out to be small. */
const PATIENCE = 25;

/** Makes a multipart message's root its body, and the other parts its attachments. */
export const unpack: Interceptor = {
  id: 'mtom.unpack',
  phase: Phase.PRE_STREAM,
  after: ['http.decompress'],
  handleMessage(message) {
    const { exchange, headers, body } = message;
    if (!/^\s*multipart\//i.test(headers.get('content-type') ?? '') || !isSoap(exchange)) return undefined;
    const isSmall = (body.size ?? Infinity) <= exchange.limits.spoolThreshold;
    const streams = mayStream(message);
    if (streams && exchange.side === 'client') body.replace(showingActivity(body.take(), message));
    return readMultipartBody(message).then(async (reader) => {
      exchange.set(INBOUND, { reader, isSmall });
      const root = await reader.root();
      // Read as the body, so that it counts against `limits.totalBodySize`.
      body.replace(root);
      if (!streams) {
        await body.bytes();
        await root.dispose();
      }
      headers.set('Content-Type', rootType(root, reader.mediaType));
      message.attachments.receive(reader.parts);
    });
  },
};

/** A caller that is reading the part of a row has not left the rows lying. */
function showingActivity(source: ByteStream, message: Message): ByteStream {
  return {
    size: source.size,
    async *[Symbol.asyncIterator]() {
      for await (const chunk of source) {
        message.get(ARRIVING_VALUES)?.touch();
        yield chunk;
      }
    },
  };
}

/** The type that the root would have had on its own. The SOAP 1.2 action may sit in any of four places. */
function rootType(root: Attachment, outer: MediaType): string {
  const own = parseMediaType(root.headers.get('content-type'));
  const types = [
    own,
    parseMediaType(own.parameters.get('type')),
    parseMediaType(outer.parameters.get('start-info') ?? outer.parameters.get('startinfo')),
    outer,
  ];
  const parameter = (name: string): string | undefined =>
    types.map(({ parameters }) => parameters.get(name)).find((value) => value !== undefined);
  const type =
    types.find((candidate) => /^(text\/xml|application\/soap\+xml)$/.test(candidate.type))?.type ??
    'application/xml';
  return formatMediaType(type, { charset: parameter('charset'), action: parameter('action') });
}

/** Reads small parts into memory before a method or a caller sees them, so that most have a size and can be read again. */
export const readAhead: Interceptor = {
  id: 'mtom.read-ahead',
  phase: Phase.POST_UNMARSHAL,
  handleMessage(message) {
    const { exchange } = message;
    const inbound = exchange.get(INBOUND);
    if (!inbound) return undefined;
    const { reader, isSmall } = inbound;
    const read = (): Promise<void> => {
      if (exchange.side === 'client') reader.hold(exchange);
      return isSmall ? reader.finish('spool') : reader.readAhead(PATIENCE);
    };
    const values = message.get(ARRIVING_VALUES);
    if (!values?.isUnfinished) return read();
    // The parts come after the rows. A failure there is thrown to whoever reads them.
    values.onDecoded = () => void read().catch(() => undefined);
    return undefined;
  },
};

/** A one-way operation has no out chain in which the rest of its request would be checked. */
export const finishOneWay: Interceptor = {
  id: 'mtom.finish-one-way',
  phase: Phase.POST_INVOKE,
  handleMessage: ({ exchange }) =>
    exchange.side === 'server' && exchange.operation?.oneWay
      ? exchange.get(INBOUND)?.reader.finish('drop')
      : undefined,
};
