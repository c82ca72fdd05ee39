/** Node's own pool has 8 KiB, and renewing it for every other message took a twentieth of a small exchange. */
const SLAB = 128 * 1024;

let slab = new ArrayBuffer(0);
let used = 0;

/** Like `Buffer.allocUnsafe`, for bytes that are let go soon: a small buffer keeps its whole slab alive. */
export function shortLivedBuffer(size: number): Buffer {
  if (size > SLAB / 16) return Buffer.allocUnsafe(size);
  if (used + size > slab.byteLength) {
    slab = Buffer.allocUnsafeSlow(SLAB).buffer;
    used = 0;
  }
  const bytes = Buffer.from(slab, used, size);
  used += (size + 7) & ~7;
  return bytes;
}
