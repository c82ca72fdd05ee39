import { Readable } from 'node:stream';
import { HeaderMap } from '@phasewire/core';
import { isError, startTimer } from '@phasewire/core/internal';

/** How much of a refused request is read and dropped. No socket paces a stream, and it may be endless. */
const MOST_DISCARDED = 32 * 1024 * 1024;
/** What a chunk counts for at least, so that tiny ones reach that bound too. */
const CHUNK_COST = 1024;

/** The request's headers, as HTTP/1.1 would have them. */
export function readHeaders(request: Request): HeaderMap {
  const headers = new HeaderMap();
  for (const [name, value] of request.headers) headers.append(name, value);
  // Bindings tell by the framing whether there is a body. Some hosts give even a bare DELETE an empty stream.
  const isUnframed = !headers.has('content-length') && !headers.has('transfer-encoding');
  if (isUnframed && headers.has('content-type') && request.body) headers.set('transfer-encoding', 'chunked');
  return headers;
}

/** The body of a request, which is held to its Content-Length and is not touched before someone reads. */
export function toReadable(body: ReadableStream<Uint8Array> | null, size: number | undefined): Readable {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  let received = 0;
  const next = async (): Promise<Uint8Array | null> => {
    if (!body) return null;
    const { done, value } = await (reader ??= body.getReader()).read();
    received += value?.length ?? 0;
    if (size !== undefined && (done ? received < size : received > size)) {
      throw new Error(`Its Content-Length is ${size}, but ${received} bytes came`);
    }
    if (done) return null;
    return value.length > 0 ? value : next();
  };
  return new Readable({
    read() {
      next().then(
        (chunk) => this.push(chunk),
        (cause: unknown) => this.destroy(isError(cause) ? cause : new Error('The stream failed', { cause })),
      );
    },
    destroy(error, callback) {
      (reader ?? body)?.cancel().catch(() => undefined);
      callback(error);
    },
  });
}

/** A host may break the connection when a body is cancelled, and a client that is still sending would lose our reply. */
export function discardRest(body: Readable, time: number): void {
  if (body.destroyed) return;
  let discarded = 0;
  const timer = startTimer(time, () => body.destroy()).unref();
  body.once('close', () => {
    clearTimeout(timer);
  });
  body.on('data', (chunk: Uint8Array) => {
    discarded += Math.max(chunk.length, CHUNK_COST);
    if (discarded > MOST_DISCARDED) body.destroy();
  });
  body.resume();
}
