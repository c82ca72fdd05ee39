import { Attachment, HeaderMap, type Message } from '@phasewire/core';
import { holdUntilRead, limitExceeded, pauseIfDue, type ReadingHold } from '@phasewire/core/internal';
import { type MultipartReader, readMultipartBody } from '@phasewire/mime';
import { restoreNames } from './multipart-body.js';
import { readContent, readsStream, usualType } from './read.js';

/** Reads a message's body as a type. Undefined if it is empty, unless the type takes a stream or bytes. */
export async function readBody(message: Message, wanted: object | undefined): Promise<unknown> {
  const { exchange, headers, body } = message;
  const contentType = headers.get('content-type');
  const type = wanted ?? usualType(contentType ?? '');
  if (readsStream(type, exchange)) {
    const isForCaller = type === Attachment && exchange.side === 'client';
    return readContent(
      streamed(message, isForCaller ? holdUntilRead(exchange) : undefined),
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
function streamed(message: Message, hold?: ReadingHold): Attachment {
  const { headers, exchange } = message;
  const stream = message.body.consume();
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
    isRepeatable: false,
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

/** Starts to read a multipart body, whose parts become the message's attachments. */
export async function openParts(message: Message): Promise<MultipartReader> {
  const reader = await readMultipartBody(message);
  message.attachments.receive(reader.parts);
  return reader;
}

/** The parts as they come, with their names restored. Those in memory come in slices. */
export async function* partsOf(reader: MultipartReader): AsyncIterable<Attachment> {
  for await (const part of reader.attachments) {
    restoreNames(part);
    yield part;
    await pauseIfDue();
  }
}
