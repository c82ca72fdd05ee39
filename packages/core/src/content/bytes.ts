import { limitExceeded } from '../settings/limits.js';
import { GrowingBytes } from './growing-bytes.js';

/** Bytes that arrive over time, and can be read once. */
export interface ByteStream extends AsyncIterable<Uint8Array> {
  /** How many there will be, where that is known. */
  readonly size?: number | undefined;
  /**
   * Reads them all, where the source has a better way than iterating. It must refuse more than `limit`. It tells
   * `count` of each chunk, and fails with what that throws.
   */
  readAll?(limit: number, count?: (size: number) => void): Promise<Uint8Array>;
}

/** The same memory, as a Buffer. */
export function toBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Reads a stream into memory, within `limits.bodySize`. `count` is told of each chunk, and may refuse it. */
export async function readAll(
  stream: ByteStream,
  limit: number,
  what = 'The size of the body',
  count?: (size: number) => void,
): Promise<Buffer> {
  if ((stream.size ?? 0) > limit) throw limitExceeded(what, 'bodySize', limit);
  if (stream.readAll) return toBuffer(await stream.readAll(limit, count));
  const bytes = new GrowingBytes();
  for await (const chunk of stream) {
    if (bytes.length + chunk.length > limit) throw limitExceeded(what, 'bodySize', limit);
    count?.(chunk.length);
    bytes.append(chunk);
  }
  return bytes.finish();
}

/** Bytes in memory or on their way, as a stream. */
export function toStream(source: Uint8Array | ByteStream): ByteStream {
  if (!(source instanceof Uint8Array)) return source;
  return {
    size: source.length,
    // eslint-disable-next-line @typescript-eslint/require-await -- the protocol asks for an async iterator
    async *[Symbol.asyncIterator]() {
      if (source.length > 0) yield source;
    },
  };
}
