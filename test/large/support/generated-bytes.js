import { createCipheriv } from 'node:crypto';

/** A key stream never repeats, so a chunk that is lost, doubled or moved changes the hash. */
export async function* generate(total, hash) {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16, 1), Buffer.alloc(16));
  const zeros = Buffer.alloc(64 * 1024);
  for (let left = total; left > 0; left -= zeros.length) {
    const chunk = cipher.update(zeros.subarray(0, left));
    hash.update(chunk);
    yield chunk;
  }
}
