import {
  HeaderMap,
  PhasewireError,
  type TransportControl,
  type WireReply,
  type WireRequest,
} from '@phasewire/core';
import { limitExceeded, toStream } from '@phasewire/core/internal';
import type { Line } from '../line.js';
import { peerOf, unsent } from '../network-error.js';

/** A body of up to this many bytes goes with each step of a login. A larger one, or a stream, waits for the last. */
const CHEAP = 256 * 1024;

/** A request without its address. */
export type Content = Omit<WireRequest, 'url'>;

/** Logs in to one origin. */
export interface Login {
  /** Sends a request, with whatever further ones its login takes. A 401 that it gives is the partner's last word. */
  send(errand: Errand): Promise<WireReply>;
  /** Closes the connections that it keeps. */
  close?(): void;
}

/** A request that needs a login, and the ways to send it. */
export class Errand {
  #hasGone = false;

  constructor(
    readonly url: URL,
    readonly content: Content,
    private readonly control: TransportControl,
    private readonly carry: (content: Content, line?: Line) => Promise<WireReply>,
  ) {}

  /** Whether the body can be sent several times, and at little cost. */
  get isCheap(): boolean {
    const { body } = this.content;
    return body instanceof Uint8Array && body.length <= CHEAP;
  }

  /** Whether the body is a stream that has been sent. A second time, it would be empty. */
  get isSpent(): boolean {
    return this.#hasGone && !(this.content.body instanceof Uint8Array);
  }

  /** The error for a 401 that came only after a stream had gone. `way` is a sentence. */
  tooLate(way: string): PhasewireError {
    const problem = `${peerOf(this.url)} answered HTTP 401 after a stream had been sent, which cannot go again`;
    return new PhasewireError('ALREADY_READ', `${problem}. ${way}`, { status: 401 });
  }

  onEnd(cleanUp: () => unknown): void {
    this.control.onEnd(cleanUp);
  }

  /** Sends the whole request. */
  async send(authorization: string | undefined, line?: Line): Promise<WireReply> {
    const { method, headers, body } = this.content;
    const reply = await this.carry(
      { method, headers: new HeaderMap(headers).assign({ Authorization: authorization }), body },
      line,
    );
    this.#hasGone = true;
    return reply;
  }

  /**
   * Asks for a challenge, and gives the 401. Any other reply is the answer to the whole request. A body that is not
   * cheap stays behind at first, with a condition that keeps a server which wants no login from acting on nothing.
   * Some servers ask only once they have read a message, and the result is then undefined.
   */
  async knock(authorization: string | undefined, line?: Line): Promise<WireReply | undefined> {
    if (this.isCheap || this.#hasGone) return this.send(authorization, line);
    const headers = new HeaderMap(this.content.headers).assign({
      Authorization: authorization,
      'If-Match': '"login"',
    });
    headers.delete('content-encoding');
    let reply;
    try {
      reply = await this.carry({ method: this.content.method, headers, body: new Uint8Array() }, line);
      // A partner that is too busy would be as busy for the body.
      if ([401, 429, 503].includes(reply.status)) return reply;
      await this.discard(reply);
    } catch (error) {
      throw this.control.signal.aborted ? error : unsent(error);
    }
    return undefined;
  }

  /** Reads a reply to its end, so that its connection can take the next request. */
  async discard({ body }: WireReply): Promise<void> {
    const { bodySize } = this.control.limits;
    let size = 0;
    for await (const chunk of toStream(body)) {
      if ((size += chunk.length) > bodySize) {
        throw limitExceeded('The size of the body', 'bodySize', bodySize);
      }
    }
  }
}
