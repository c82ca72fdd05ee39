import { PhasewireError, type WireReply } from '@phasewire/core';
import { type Challenge, challengesOf } from '../challenge.js';
import type { Line } from '../line.js';
import type { Password } from '../network.js';
import { peerOf } from '../network-error.js';
import { channelBindingOf } from './channel-binding.js';
import type { Errand, Login } from './errand.js';
import { authenticate, NEGOTIATE, type NtlmChallenge, readChallenge, SIGNATURE } from './ntlm-messages.js';

/** The names under which servers offer it, in lower case and as we write them. */
const SCHEMES = new Map([
  ['ntlm', 'NTLM'],
  ['negotiate', 'Negotiate'],
]);

const NO_STREAMS =
  'This partner asks for NTLM only once it has a body. Send bytes, or call `await message.body.bytes()` in a POST_STREAM interceptor';

/** NTLMv2. It logs a connection in, so each request has one to itself, and those that are idle are used again. */
export class NtlmLogin implements Login {
  readonly #idle = new Set<Line>();
  readonly #loggedIn = new WeakSet<Line>();
  #scheme = 'NTLM';
  /** IIS can be set to want a login for each request. */
  #isLasting = true;
  #isClosed = false;

  constructor(
    private readonly credentials: Password,
    private readonly openLine: (url: URL) => Line,
  ) {}

  async send(errand: Errand): Promise<WireReply> {
    // What can be sent only once must not find out that a login has lapsed.
    const idle = errand.isCheap ? this.#takeIdle() : undefined;
    try {
      if (idle) return await this.#sendOnIdle(errand, idle);
    } catch (error) {
      if (!(idle?.wasFoundClosed && error instanceof PhasewireError && error.isUnsent)) throw error;
    }
    return this.#logIn(errand, this.openLine(errand.url));
  }

  close(): void {
    this.#isClosed = true;
    for (const line of this.#idle) line.close();
  }

  async #sendOnIdle(errand: Errand, line: Line): Promise<WireReply> {
    if (!this.#isLasting || !this.#loggedIn.has(line)) return this.#logIn(errand, line);
    this.#lend(line, errand);
    const reply = await errand.send(undefined, line);
    if (!offerIn(reply)) return reply;
    await errand.discard(reply);
    const second = await this.#handshake(errand, line);
    if (second.status !== 401) this.#isLasting = false;
    return second;
  }

  #logIn(errand: Errand, line: Line): Promise<WireReply> {
    this.#lend(line, errand);
    return this.#handshake(errand, line);
  }

  /** Until the last message has gone, no password has been tried. So a handshake that stalls begins once more. */
  async #handshake(errand: Errand, line: Line, mayRestart = true): Promise<WireReply> {
    this.#loggedIn.delete(line);
    const opening = `${this.#scheme} ${NEGOTIATE.toString('base64')}`;
    const reply = (await errand.knock(opening, line)) ?? (await errand.send(undefined));
    const offer = offerIn(reply);
    if (!offer) return reply;
    if (errand.isSpent) throw errand.tooLate(NO_STREAMS);
    const offered = SCHEMES.get(offer.scheme.toLowerCase()) ?? this.#scheme;
    const challenge = challengeIn(offer);
    await errand.discard(reply);
    const restart = (): Promise<WireReply> => {
      this.#scheme = offered;
      const next = this.openLine(errand.url);
      this.#lend(next, errand);
      return this.#handshake(errand, next, false);
    };
    if (!challenge && mayRestart) return restart();
    if (!challenge || challenge.isOnlyVersion1) throw unsupported(errand.url, offered, challenge);
    try {
      return await this.#answer(errand, line, { scheme: offered, challenge });
    } catch (error) {
      if (mayRestart && line.wasFoundClosed) return restart();
      throw error;
    }
  }

  async #answer(
    errand: Errand,
    line: Line,
    { scheme, challenge }: { scheme: string; challenge: NtlmChallenge },
  ): Promise<WireReply> {
    // No Windows name has a slash, and curl's users write one for the backslash.
    const [, domain = '', user = ''] = /^(?:([^\\/]*)[\\/])?([^]*)$/.exec(this.credentials.username) ?? [];
    const token = authenticate(challenge, {
      domain,
      user,
      password: this.credentials.password,
      service: `HTTP/${errand.url.hostname}`,
      channel: channelBindingOf(line.socket),
    });
    const answer = await errand.send(`${scheme} ${token.toString('base64')}`, line);
    if (answer.status !== 401) this.#loggedIn.add(line);
    return answer;
  }

  /** A line is the errand's alone until its exchange has ended. */
  #lend(line: Line, errand: Errand): void {
    errand.onEnd(() => {
      for (const idle of this.#idle) if (!idle.isOpen) this.#idle.delete(idle);
      if (line.isOpen && !this.#isClosed) this.#idle.add(line);
      else line.close();
    });
  }

  #takeIdle(): Line | undefined {
    const open = [...this.#idle].filter(({ isOpen }) => isOpen);
    const line = open.findLast((candidate) => this.#loggedIn.has(candidate)) ?? open.at(-1);
    if (line) this.#idle.delete(line);
    return line;
  }
}

/** The challenge of a 401 that is NTLM's, or may be: one with a token, or else NTLM before Negotiate. */
function offerIn({ status, headers }: WireReply): Challenge | undefined {
  const all = status === 401 ? challengesOf(headers.getAll('www-authenticate')) : [];
  const offers = [...SCHEMES.keys()].flatMap((name) =>
    all.filter(({ scheme }) => scheme.toLowerCase() === name),
  );
  return offers.find(challengeIn) ?? offers[0];
}

/** Under Negotiate, the message may be wrapped in SPNEGO. */
function challengeIn({ token = '' }: Challenge): NtlmChallenge | undefined {
  const bytes = Buffer.from(token, 'base64');
  const start = bytes.indexOf(SIGNATURE);
  return start < 0 ? undefined : readChallenge(bytes.subarray(start));
}

function unsupported(url: URL, scheme: string, challenge: NtlmChallenge | undefined): PhasewireError {
  const problem = challenge
    ? 'offers only NTLMv1, which gives the password away and is not supported. Ask the partner to allow NTLMv2'
    : scheme === 'Negotiate'
      ? 'offers Negotiate without NTLM, so it wants Kerberos, which is not supported. Ask the partner to allow NTLM'
      : 'offers NTLM, and gave no valid challenge. A proxy in between may not keep connections alive';
  return new PhasewireError('UNSUPPORTED', `${peerOf(url)} answered HTTP 401, and ${problem}`, {
    status: 401,
  });
}
