import { createHash } from 'node:crypto';
import { refusal } from '../vocabulary.js';
import type { ReplayCache } from './replay-cache.js';
import type { SecuredMessage } from './secured-message.js';

/**
 * Records a message that has passed every other check, and throws if it has been seen. Servers of different releases
 * share these keys through Redis, so their form has a version, and must not change within it.
 */
export async function checkReplay(
  { signature, timestamp, login, signed, checks, keys, sendersNow = 0 }: SecuredMessage,
  cache: ReplayCache,
): Promise<void> {
  const { maxAge, clockSkew, maxTransfer } = checks.freshness;
  const claim = async (
    kind: string,
    created: number,
    owner: string | Buffer,
    content: Buffer,
  ): Promise<void> => {
    const lifetime = created + maxAge + clockSkew + maxTransfer - (Date.now() + checks.clockOffset);
    // Otherwise a copy could start in time, and trickle in until the record of the original had gone.
    if (lifetime <= 0) throw refusal('The message took too long to arrive (freshness.maxTransfer)');
    const hash = createHash('sha256')
      .update(createHash('sha256').update(owner).digest())
      .update(content)
      .digest('base64url');
    if (!(await cache.claim(`1:${kind}:${hash}`, lifetime + clockSkew))) {
      throw refusal(`The message is a replay: its ${kind} has been seen before`);
    }
  };
  if (signature && timestamp && signed.has(timestamp.element)) {
    const { signer, secret, content } = signature.primary;
    const key = secret && keys.get(secret.encryptedKey);
    // An endorsement can be taken off, so an HMAC is recorded by its own key.
    if (key) await claim('hmac', timestamp.created, key, content);
    if (signer) {
      await claim(
        'signature',
        timestamp.created,
        signer.x509.publicKey.export({ type: 'spki', format: 'der' }),
        content,
      );
    }
  }
  if (login?.nonce) await claim('nonce', login.created ?? sendersNow, login.username, login.nonce);
}
