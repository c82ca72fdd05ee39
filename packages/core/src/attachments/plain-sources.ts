import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { toBuffer, toStream } from '../content/bytes.js';
import { stoppable } from '../content/iterators.js';
import { PhasewireError } from '../failures/errors.js';
import type { AttachmentSource } from './source.js';

/** The error for a second read of what can be read once. */
export function alreadyRead(): PhasewireError {
  return new PhasewireError(
    'ALREADY_READ',
    'This attachment can be read once, and it has been read or disposed of. To read it again, `await attachment.keep()` first',
  );
}

/** Bytes in memory. */
export function memorySource(bytes: Uint8Array): AttachmentSource {
  const buffered = toBuffer(bytes);
  return {
    size: buffered.length,
    buffered,
    isRepeatable: true,
    read: () => toStream(buffered)[Symbol.asyncIterator](),
  };
}

/** A file, which is open only while it is being read. */
export function fileSource(path: string | URL, size: number): AttachmentSource {
  return { size, isRepeatable: true, read: () => checked(deferErrors(createReadStream(path)), size) };
}

/** A Blob, or a File. */
export function blobSource(blob: Blob): AttachmentSource {
  return { size: blob.size, isRepeatable: true, read: () => checked(blob.stream(), blob.size) };
}

/** What has been read or closed. A spent stream or generator would pass for an empty one if it were sent again. */
export const spent = new WeakSet<object>();

/** Whether iterating a source uses it up, as with a stream or a generator. */
export function isOwnCursor(source: object): boolean {
  return source instanceof Readable || source instanceof ReadableStream || 'next' in source;
}

/** A stream or an async iterable, which is read once. */
export function oneShotSource(
  iterable: AsyncIterable<Uint8Array | string>,
  size: number | undefined,
): AttachmentSource {
  const identity = isOwnCursor(iterable) ? iterable : {};
  let reading: AsyncIterator<Uint8Array> | undefined;
  deferErrors(iterable);
  return {
    size,
    isRepeatable: false,
    read() {
      if (spent.has(identity)) throw alreadyRead();
      spent.add(identity);
      return (reading = checked(iterable, size));
    },
    dispose() {
      if (!spent.has(identity)) reading = checked(iterable, size);
      spent.add(identity);
      // A generator in the middle of a wait returns only after it, so this is not waited for.
      reading?.return?.().catch(() => undefined);
      return Promise.resolve();
    },
  };
}

/** A stream that fails before it is read would end the process. This way, reading it gives the error. */
export function deferErrors<Source>(source: Source): Source {
  if (source instanceof Readable) source.on('error', () => undefined);
  return source;
}

/** Holds a source to its size, on which a Content-Length may rest. */
function checked(iterable: AsyncIterable<unknown>, size: number | undefined): AsyncIterator<Uint8Array> {
  const iterator = stoppable(iterable);
  let isStopped = false;
  const stop = async (): Promise<IteratorResult<Uint8Array>> => {
    isStopped = true;
    await iterator.return?.();
    return { done: true, value: undefined };
  };
  const fail = async (problem: string): Promise<never> => {
    await stop();
    throw new PhasewireError('INVALID_ATTACHMENT', `An attachment's source ${problem}`);
  };
  let count = 0;
  return {
    return: stop,
    async next() {
      const next = await iterator.next();
      // Whoever still reads what was disposed of must not take its end for the content's.
      if (isStopped) throw alreadyRead();
      if (next.done) {
        return count === (size ?? count)
          ? { done: true, value: undefined }
          : fail(`has ${count} bytes, not ${String(size)}`);
      }
      const chunk = typeof next.value === 'string' ? Buffer.from(next.value) : next.value;
      if (!(chunk instanceof Uint8Array)) return fail(`must give bytes or strings, not ${typeof chunk}`);
      count += chunk.length;
      return count > (size ?? count)
        ? fail(`has more than its ${String(size)} bytes`)
        : { done: false, value: chunk };
    },
  };
}
