import { PhasewireError, quote, type WireReply } from '@phasewire/core';
import { challengesOf } from '../challenge.js';
import type { Password } from '../network.js';
import { peerOf } from '../network-error.js';
import { DigestNonce } from './digest-nonce.js';
import type { Errand, Login } from './errand.js';

/** A server that calls every nonce stale would keep a request going for ever. */
const MOST_STALE = 3;

/** HTTP Digest. A nonce that has let one request in serves the next ones, which then take no further round trip. */
export class DigestLogin implements Login {
  #proven: DigestNonce | undefined;
  #latest: DigestNonce | undefined;

  constructor(private readonly credentials: Password) {}

  async send(errand: Errand): Promise<WireReply> {
    // What can be sent only once must not find out that a nonce has expired.
    const proven = errand.isCheap ? this.#proven : undefined;
    // Many servers forget a nonce without calling it stale, so a refusal of this one says nothing of the password.
    let reply = await (proven ? this.#answer(errand, proven) : errand.knock(undefined));
    for (let answers = 0; answers <= MOST_STALE; answers++) {
      const nonce = nonceIn(reply, errand.url);
      if (!nonce || (answers > 0 && !nonce.replacesStale)) break;
      const isStream = !(errand.content.body instanceof Uint8Array);
      if (isStream && (answers > 0 || nonce.protection === 'auth-int')) {
        throw notForStreams(errand.url, answers > 0);
      }
      await errand.discard(reply);
      // A server may give several requests the same nonce, and they must then count together.
      this.#latest = this.#latest?.isSameAs(nonce) ? this.#latest : nonce;
      reply = await this.#answer(errand, this.#latest);
    }
    return reply;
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

function notForStreams(url: URL, hasGone: boolean): PhasewireError {
  const [code, problem] = hasGone
    ? ([
        'ALREADY_READ',
        'let its Digest nonce expire while a stream was sent, which cannot go again. Make the call again',
      ] as const)
    : ([
        'UNSUPPORTED',
        'offers Digest only with qop auth-int, which is not supported for a body that streams',
      ] as const);
  return new PhasewireError(code, `${peerOf(url)} answered HTTP 401, and ${problem}`, { status: 401 });
}
