// Fresh memory costs a page fault for every 4 KiB, and brings on full collections. So large chunks are used again.
import { shortLivedBuffer } from '@phasewire/core/internal';

/** The size of a chunk, once a writer has written that much. */
export const LARGEST_CHUNK = 64 * 1024;

const MOST_SPARE = 32;

const spare: Buffer[] = [];
/** The chunks that have been lent, by their memory. */
const lent = new WeakMap<ArrayBufferLike, Buffer>();

/** Memory to write in. */
export function newChunk(size: number): Buffer {
  if (size !== LARGEST_CHUNK) return shortLivedBuffer(size);
  const chunk = spare.pop() ?? Buffer.allocUnsafeSlow(size);
  lent.set(chunk.buffer, chunk);
  return chunk;
}

/** Takes back a writer's chunks. Nothing may read them afterwards. */
export function recycleChunks(chunks: readonly Uint8Array[]): void {
  for (const { buffer } of chunks) {
    const chunk = lent.get(buffer);
    if (chunk && lent.delete(buffer) && spare.length < MOST_SPARE) spare.push(chunk);
  }
}
