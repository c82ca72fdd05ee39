import {
  constants,
  createHash,
  type KeyObject,
  privateDecrypt,
  publicEncrypt,
  timingSafeEqual,
} from 'node:crypto';
import type { DigestName } from '../algorithms.js';

/** The parameters of RSA-OAEP. */
export interface OaepParameters {
  readonly hash: DigestName;
  /** The hash of MGF1. */
  readonly maskHash: DigestName;
  /** Nearly always empty. */
  readonly label: Buffer;
}

/** Encrypts a key by RSA-OAEP, with one hash for the digest and the mask. */
export function wrapKey(key: Buffer, recipient: KeyObject, hash: DigestName): Buffer {
  return publicEncrypt({ key: recipient, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: hash }, key);
}

/** Decrypts a key. A failure gives undefined, so that the caller can go on with a random key and fail like any other. */
export function unwrapKey(wrapped: Buffer, key: KeyObject, oaep: OaepParameters): Buffer | undefined {
  const { hash: digest, maskHash: mask, label } = oaep;
  try {
    if (digest === mask) {
      return privateDecrypt(
        { key, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: digest, oaepLabel: label },
        wrapped,
      );
    }
    // Node sets the digest and the mask together, so a mixed pair needs the raw operation.
    return unpad(privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, wrapped), oaep);
  } catch {
    return undefined;
  }
}

/** RFC 8017, 7.1.2, step 3. No branch depends on the content until every check has been made (Manger's attack). */
function unpad(encoded: Buffer, { hash: digest, maskHash: mask, label }: OaepParameters): Buffer | undefined {
  const labelHash = createHash(digest).update(label).digest();
  const size = labelHash.length;
  const maskedBlock = encoded.subarray(1 + size);
  const block = masked(maskedBlock, masked(encoded.subarray(1, 1 + size), maskedBlock, mask), mask);
  let bad = encoded.readUInt8(0) | Number(!timingSafeEqual(block.subarray(0, size), labelHash));
  let looking = 1;
  let start = 0;
  for (let index = size; index < block.length; index++) {
    const byte = block.readUInt8(index);
    const isZero = (byte - 1) >>> 31;
    const isOne = ((byte ^ 1) - 1) >>> 31;
    start |= (index + 1) & -(looking & isOne);
    bad |= looking & (isZero ^ 1) & (isOne ^ 1);
    looking &= isZero;
  }
  return (bad | looking) === 0 ? block.subarray(start) : undefined;
}

/** Bytes XOR MGF1 of a seed. */
function masked(bytes: Buffer, seed: Buffer, hash: DigestName): Buffer {
  let stream = Buffer.alloc(0);
  for (let counter = 0; stream.length < bytes.length; counter++) {
    stream = Buffer.concat([
      stream,
      createHash(hash)
        .update(seed)
        .update(Buffer.of(0, 0, 0, counter))
        .digest(),
    ]);
  }
  return Buffer.from(bytes.map((byte, index) => byte ^ stream.readUInt8(index)));
}
