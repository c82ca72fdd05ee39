// The binary content that travels as MIME parts.
import { createHash } from 'node:crypto';

/** Seeded bytes, between ends that a careless reader would trim or take for the start of a delimiter. */
function payload(seed, size, head, tail) {
  const middle = createHash('shake256', { outputLength: size }).update(seed).digest();
  return Buffer.concat([Buffer.from(head), middle, Buffer.from(tail)]);
}

/** By the names of the files that Metro's client reads them from. */
export const PAYLOADS = {
  large: payload('large', 3_000_001, '\r\n--\r\n', '\n\r--\r\n'),
  other: payload('other', 2_000_003, '--\n\r', '\r\n--'),
  small: payload('small', 5_000, '\n--', '--\r'),
  empty: Buffer.alloc(0),
};

/** Content as both stacks report it. */
export function digestOf(bytes, contentType) {
  return {
    contentType,
    size: String(bytes.length),
    sha256: createHash('sha256').update(bytes).digest('hex'),
  };
}

/** Bytes as a stream, whose length its reader cannot know. */
export async function* inPieces(bytes) {
  const size = 50_001;
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}
