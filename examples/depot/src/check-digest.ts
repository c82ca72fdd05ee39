import { createHash } from 'node:crypto';
import { Fault, type Interceptor, Phase } from '@phasewire/core';

/** Checks Content-Digest (RFC 9530), which is over the bytes as they were sent, and leaves the body for the method. */
export const checkDigest: Interceptor = {
  id: 'check-digest',
  phase: Phase.RECEIVE,
  async handleMessage({ headers, body }) {
    const header = headers.get('content-digest');
    if (header === undefined) return;
    // Of two digests by one algorithm the last counts (RFC 8941, 4.2.2), so the body is hashed at most twice.
    const members = [...header.matchAll(/(?:^|,)\s*(sha-256|sha-512)=:([^:]*):/g)];
    const digests = new Map(members.map(([, algorithm = '', digest = '']) => [algorithm, digest]));
    if (digests.size === 0) {
      throw new Fault('Content-Digest has no sha-256 or sha-512 digest', { code: 'Client' });
    }
    const content = await body.keep();
    for (const [algorithm, expected] of digests) {
      const hash = createHash(algorithm.replace('-', ''));
      for await (const chunk of content) hash.update(chunk);
      if (!hash.digest().equals(Buffer.from(expected, 'base64'))) {
        throw new Fault(`The ${algorithm} digest is not that of the body`, { code: 'Client' });
      }
    }
  },
};
