import { Attachments } from './attachments/attachments.js';
import { Body } from './body.js';
import type { ByteStream } from './bytes.js';
import type { Chain } from './chain.js';
import { Context } from './context.js';
import { PhasewireError } from './errors.js';
import type { Exchange } from './exchange.js';
import { Fault } from './fault.js';
import { HeaderMap } from './header-map.js';
import { type Direction, Phase } from './phases.js';

/** A request, a reply or a fault. Each stage of a chain gives it its content in another form. */
export class Message extends Context {
  readonly exchange: Exchange;
  readonly direction: Direction;
  /** The transport's headers. */
  readonly headers: HeaderMap;
  readonly body: Body;
  /** The HTTP status of a reply. */
  status: number | undefined;
  /** Whether this is a fault. A binding that sets it on a client and aborts the chain starts the inFault chain. */
  isFault = false;
  #attachments: Attachments | undefined;
  #chain: Chain | undefined;
  #values: unknown;
  #hasValues = false;

  constructor(exchange: Exchange, received?: { headers: HeaderMap; body: Uint8Array | ByteStream }) {
    super(exchange);
    this.exchange = exchange;
    this.direction = received ? 'in' : 'out';
    this.headers = received?.headers ?? new HeaderMap();
    this.body = new Body(this, received?.body);
  }

  /** The parts beside the root. A feature such as `mtom()` puts them on the wire and takes them off it. */
  get attachments(): Attachments {
    return (this.#attachments ??= new Attachments((attachment) => {
      this.exchange.onEnd(() => attachment.repeatable || attachment.dispose());
    }));
  }

  /** Whether anyone has asked for `attachments`, which most messages never need. */
  get mayHaveAttachments(): boolean {
    return this.#attachments !== undefined;
  }

  /** The chain that the message is in, or was in last. */
  get chain(): Chain {
    if (this.#chain) return this.#chain;
    throw new PhasewireError('CONTENT_UNAVAILABLE', 'This message has not entered a chain yet');
  }

  set chain(chain: Chain) {
    this.#chain = chain;
  }

  /** Whether `values` can be read. A fault has none. */
  get hasValues(): boolean {
    return this.#hasValues;
  }

  /** The operation's input or output. Inbound, it exists after UNMARSHAL; outbound, it can change until MARSHAL. */
  get values(): unknown {
    if (this.#hasValues || this.direction === 'out') return this.#values;
    throw this.unavailable('values', 'from POST_UNMARSHAL on, unless it is a fault');
  }

  set values(values: unknown) {
    if (this.direction === 'out' && this.#chain?.isPast(Phase.MARSHAL)) {
      throw this.unavailable('values that can be changed', 'from SETUP to PRE_MARSHAL');
    }
    this.#values = values;
    this.#hasValues = true;
  }

  /**
   * What to throw for an error in this message's own content. For a request that a server is reading, that is a
   * fault which tells the sender what was wrong; otherwise it is the error itself.
   */
  refusal(error: unknown): unknown {
    const isRequest = this.direction === 'in' && this.exchange.side === 'server';
    if (!isRequest || !(error instanceof PhasewireError) || error instanceof Fault) return error;
    const { message, status } = error;
    const isOurs = (status ?? 400) >= 500;
    if (isOurs) this.exchange.report(error);
    return new Fault(message, { code: isOurs ? 'Server' : 'Client', status, cause: error });
  }

  /** The error for asking for content in a phase where it does not exist. `when` says where it does. */
  unavailable(content: string, when: string): PhasewireError {
    const asker = this.#chain?.current;
    const now = asker ? `, but "${asker.id}" asked in ${asker.phase.toUpperCase().replaceAll('-', '_')}` : '';
    return new PhasewireError(
      'CONTENT_UNAVAILABLE',
      `An ${this.direction}bound message has ${content} ${when}${now}`,
    );
  }
}
