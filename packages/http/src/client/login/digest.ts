import { setTimeout as sleep } from 'node:timers/promises';
import { PhasewireError, quote, type WireReply } from '@phasewire/core';
import { challengesOf } from '../challenge.js';
import type { Password } from '../network.js';
import { peerOf } from '../network-error.js';
import { DigestNonce } from './digest-nonce.js';
import type { Errand, Login } from './errand.js';

/** A server that calls every nonce stale would keep a request going for ever. */
const MOST_STALE = 3;

/** Small devices hang up after a 401 without saying so. In these milliseconds that shows, and the answer goes on a new connection. */
const HANG_UP = 5;

/** HTTP Digest. A nonce that has let one request in serves the next ones, which then take no further round trip. */
export class DigestLogin implements Login {
  #proven: DigestNonce | undefined;
  #latest: DigestNonce | undefined;

  constructor(private readonly credentials: Password) {}

  async send(errand: Errand): Promise<WireReply> {
    // What can be sent only once must not find out that a nonce has expired.
    const proven = errand.isCheap ? this.#proven : undefined;
    // Many servers forget a nonce without calling it stale, so a refusal of this one says nothing of the password.
    let reply = await (proven ? this.#answer(errand, proven) : this.#ask(errand));
    for (let answers = 0; answers <= MOST_STALE; answers++) {
      const nonce = nonceIn(reply, errand.url);
      if (!nonce || (answers > 0 && !nonce.replacesStale)) break;
      if (!canCover(nonce, errand)) throw notForStreams(errand.url);
      // A server may give several requests the same nonce, and they must then count together.
      const shared = (this.#latest = this.#latest?.isSameAs(nonce) ? this.#latest : nonce);
      if (errand.isSpent) {
        throw errand.tooLate(
          'If the password is right, make the call again, which uses the new Digest nonce',
        );
      }
      await errand.discard(reply);
      await sleep(HANG_UP);
      reply = await this.#answer(errand, shared);
    }
    return reply;
  }

  /** Where an empty request draws no challenge, the whole one answers the last that there was. */
  async #ask(errand: Errand): Promise<WireReply> {
    const reply = await errand.knock(undefined);
    if (reply) return reply;
    const known = this.#proven ?? this.#latest;
    const isStream = !(errand.content.body instanceof Uint8Array);
    return known && isStream && canCover(known, errand)
      ? this.#answer(errand, known)
      : errand.send(undefined);
  }

  async #answer(errand: Errand, nonce: DigestNonce): Promise<WireReply> {
    const reply = await errand.send(nonce.authorization(this.credentials, errand.url, errand.content));
    if (reply.status === 401) {
      if (this.#proven === nonce) this.#proven = undefined;
      return reply;
    }
    // These may come from a gateway, and then say nothing of the password.
    if (reply.status === 429 || reply.status > 501) return reply;
    const [information] = challengesOf([`Digest ${reply.headers.get('authentication-info') ?? ''}`]);
    const next = information?.parameters.get('nextnonce');
    this.#proven = next === undefined || next === nonce.value ? nonce : nonce.withValue(next);
    return reply;
  }
}

/** The first Digest challenge of a 401 that we can answer. The server lists them by its preference (RFC 7616, 3.7). */
function nonceIn({ status, headers }: WireReply, url: URL): DigestNonce | undefined {
  const all = status === 401 ? challengesOf(headers.getAll('www-authenticate')) : [];
  const offers = all.filter(({ scheme }) => scheme.toLowerCase() === 'digest');
  const [usable] = offers.flatMap((offer) => DigestNonce.of(offer) ?? []);
  if (usable || !offers[0]) return usable;
  const [algorithm, protection] = ['algorithm', 'qop'].map((name) =>
    quote(offers[0]?.parameters.get(name) ?? ''),
  );
  throw new PhasewireError(
    'UNSUPPORTED',
    `${peerOf(url)} answered HTTP 401 with a Digest challenge that is not supported (algorithm ${algorithm}, qop ${protection}). ` +
      'It needs a nonce, and MD5, SHA-256 or SHA-512-256',
    { status },
  );
}

/** `auth-int` hashes the body before it is sent. */
function canCover({ protection }: DigestNonce, { content }: Errand): boolean {
  return protection !== 'auth-int' || content.body instanceof Uint8Array;
}

function notForStreams(url: URL): PhasewireError {
  const problem = 'offers Digest only with qop auth-int, which is not supported for a body that streams';
  return new PhasewireError('UNSUPPORTED', `${peerOf(url)} answered HTTP 401, and ${problem}`, {
    status: 401,
  });
}
