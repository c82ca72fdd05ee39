import { createHmac } from 'node:crypto';

/** So many bytes of P_SHA1, from an offset on (RFC 2246, 5, as WS-SecureConversation 1.3, 7, uses it). */
export function deriveKey(secret: Buffer, seed: Buffer, offset: number, length: number): Buffer {
  const hmac = (...input: Buffer[]): Buffer =>
    createHmac('sha1', secret).update(Buffer.concat(input)).digest();
  let stream = Buffer.alloc(0);
  for (let chained = hmac(seed); stream.length < offset + length; chained = hmac(chained)) {
    stream = Buffer.concat([stream, hmac(chained, seed)]);
  }
  return stream.subarray(offset, offset + length);
}
