import {
  type Bus,
  type Exchange,
  type LimitOptions,
  type Limits,
  type Message,
  parseMediaType,
} from '@phasewire/core';
import { checkOptions, MemoryMeter, quote, resolveLimits, Spool, toStream } from '@phasewire/core/internal';
import { malformed } from './errors.js';
import { Input } from './input.js';
import { MultipartParser } from './parser.js';
import { readHeaders } from './part-headers.js';
import { MultipartReader, type Surroundings } from './reader.js';

/** How to read a multipart message. */
export interface ReadMultipartOptions {
  /** The message's Content-Type. Without it, the message must start with headers that have one. */
  readonly contentType?: string | undefined;
  readonly limits?: LimitOptions | undefined;
  /** The bus whose limits and `spoolFolder` apply. */
  readonly bus?: Bus | undefined;
}

/** Starts to read a multipart message, from bytes or a stream. Close the reader when you are done with its parts. */
export async function readMultipart(
  source: Uint8Array | AsyncIterable<Uint8Array>,
  options: ReadMultipartOptions = {},
): Promise<MultipartReader> {
  checkOptions('readMultipart()', options, ['contentType', 'limits', 'bus']);
  const { contentType, limits, bus } = options;
  const spool = new Spool(resolveLimits(limits, bus?.limits), bus);
  return open(new Input(toStream(source), spool.limits.multipartSize), contentType, {
    spool,
    blame: (error) => error,
  });
}

/** Starts to read a message's multipart body. The reader closes with the exchange. */
export async function readMultipartBody(message: Message): Promise<MultipartReader> {
  const { exchange, headers, body } = message;
  const { size } = body;
  const reader = await open(
    new Input(body.take(), exchange.limits.multipartSize),
    headers.get('content-type') ?? '',
    {
      spool: new Spool(exchange.limits, exchange),
      blame: (error) => message.refusal(error),
    },
    { exchange, size },
  );
  closeWith(exchange, reader);
  return reader;
}

/** A cancelled exchange ends only when its method has returned, and that may be waiting for a part. */
function closeWith(exchange: Exchange, reader: MultipartReader): void {
  const { signal } = exchange;
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= reader.close(signal.reason));
  // A failure to close is reported when the exchange ends.
  const onAbort = (): void => void close().catch(() => undefined);
  exchange.onEnd(close);
  if (signal.aborted) onAbort();
  else signal.addEventListener('abort', onAbort);
}

async function open(
  input: Input,
  contentType: string | undefined,
  surroundings: Surroundings,
  { exchange, size = 0 }: { readonly exchange?: Exchange; readonly size?: number | undefined } = {},
): Promise<MultipartReader> {
  const { limits } = surroundings.spool;
  try {
    // A size that is announced is refused before a method has begun on the first parts.
    input.checkSize(size);
    const mediaType = parseMediaType(contentType ?? (await contentTypeIn(input, limits)));
    if (!mediaType.type.startsWith('multipart/')) {
      throw malformed(`has the Content-Type ${quote(mediaType.type)}, which is not multipart`);
    }
    const boundary = mediaType.parameters.get('boundary');
    if (!boundary) throw malformed('has no boundary parameter in its Content-Type');
    const parser = new MultipartParser(input, boundary, limits, new MemoryMeter(limits, exchange));
    return new MultipartReader(mediaType, input, parser, surroundings);
  } catch (error) {
    input.close(error);
    throw surroundings.blame(error);
  }
}

async function contentTypeIn(input: Input, { partHeaderSize }: Limits): Promise<string> {
  const firstLine = await input.peekLine(partHeaderSize);
  if (/^(HTTP\/\d|[A-Z]+ \S+ HTTP\/\d)/.test(firstLine.toString('latin1', 0, partHeaderSize))) {
    input.take(firstLine.length);
  }
  const contentType = (await readHeaders(input, partHeaderSize, (line) => line.startsWith('--')))?.get(
    'content-type',
  );
  if (contentType === undefined) {
    throw malformed('starts with no Content-Type header, so its content type must be given');
  }
  return contentType;
}
