import { Attachment, HeaderMap, limitExceeded, type Message } from '@phasewire/core';
import { type MultipartReader, readMultipart } from '@phasewire/mime';
import { readContent, readsStream, usualType } from './read.js';

/** What keeps a client's exchange open while its caller reads. */
interface Hold {
  touch(): void;
  release(): void;
}

/** Reads a message's body as a type. Undefined if it is empty, unless the type takes a stream or bytes. */
export async function readBody(
  message: Message,
  wanted: object | undefined,
  hold?: () => Hold,
): Promise<unknown> {
  const { exchange, headers, body } = message;
  const contentType = headers.get('content-type');
  const type = wanted ?? usualType(contentType ?? '');
  if (readsStream(type, exchange)) {
    return readContent(
      streamed(message, type === Attachment ? hold?.() : undefined),
      type,
      'The body',
      exchange,
    );
  }
  const bytes = await body.bytes();
  if (bytes.length === 0 && wanted !== Buffer && wanted !== String) return undefined;
  return readContent(Attachment.from(bytes, { contentType }), type, 'The body', exchange);
}

/** The body as an attachment that streams. The hold is released when it has been read, kept or disposed of. */
function streamed(message: Message, hold?: Hold): Attachment {
  const { headers, exchange } = message;
  const stream = message.body.stream();
  const content = Attachment.from(stream, { size: stream.size });
  const { bodySize } = exchange.limits;
  const dispose = async (): Promise<void> => {
    await content.dispose();
    hold?.release();
  };
  const stop = async (): Promise<IteratorResult<Uint8Array>> => {
    await dispose();
    return { done: true, value: undefined };
  };
  const source = {
    size: stream.size,
    repeatable: false,
    memoryLimit: {
      size: bodySize,
      exceeded: () => message.refusal(limitExceeded('The size of the body', 'bodySize', bodySize)),
    },
    dispose,
    read(): AsyncIterator<Uint8Array> {
      const iterator = content[Symbol.asyncIterator]();
      const next = async (): Promise<IteratorResult<Uint8Array>> => {
        hold?.touch();
        const result = await iterator.next().catch(async (error: unknown) => {
          await stop();
          throw error;
        });
        return result.done ? stop() : result;
      };
      return { next, return: stop };
    },
  };
  const described = ['Content-Type', 'Content-Disposition'].map((name) => [name, headers.get(name)] as const);
  return new Attachment(source, undefined, new HeaderMap(Object.fromEntries(described)));
}

/** Starts to read a multipart body. The reader closes with the exchange, or when that is cancelled. */
export async function openParts(message: Message): Promise<MultipartReader> {
  const { exchange, headers, body } = message;
  const { limits, endpoint, signal } = exchange;
  const blame = (error: unknown): unknown => message.refusal(error);
  const reader = await readMultipart(body.take(), {
    contentType: headers.get('content-type') ?? '',
    limits,
    spool: endpoint.bus.spoolSpace,
    blame,
  });
  message.attachments.receive(reader.parts);
  exchange.onEnd(() => reader.close(signal.reason));
  signal.addEventListener('abort', () => void reader.close(signal.reason).catch(() => undefined));
  return reader;
}
