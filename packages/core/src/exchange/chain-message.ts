import { Attachments } from '../attachments/attachments.js';
import { type Direction, Phase } from '../chain/phases.js';
import type { ByteStream } from '../content/bytes.js';
import { HeaderMap } from '../content/header-map.js';
import { Context } from '../settings/context.js';
import { PhasewireError } from '../failures/errors.js';
import { Fault } from '../failures/fault.js';
import type { Chain, Exchange, Message } from '../model.js';
import { MessageBody } from './message-body.js';
import { OutboundAttachments } from './outbound-attachments.js';

/** A message, with what only its exchange may do to it: put it into a chain, and hand it to a transport. */
export class ChainMessage extends Context implements Message {
  readonly exchange: Exchange;
  readonly direction: Direction;
  readonly headers: HeaderMap;
  readonly body: MessageBody;
  status: number | undefined;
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
    this.body = new MessageBody(this, received?.body);
  }

  get attachments(): Attachments {
    const { exchange } = this;
    return (this.#attachments ??=
      this.direction === 'out'
        ? new OutboundAttachments(exchange)
        : new Attachments((attachment) =>
            exchange.onEnd(() => attachment.isRepeatable || attachment.dispose()),
          ));
  }

  get chain(): Chain {
    if (this.#chain) return this.#chain;
    throw new PhasewireError('CONTENT_UNAVAILABLE', 'This message has not entered a chain yet');
  }

  set chain(chain: Chain) {
    this.#chain = chain;
  }

  get hasValues(): boolean {
    return this.#hasValues;
  }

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

  refusal(error: unknown): unknown {
    if (this.direction !== 'in' || !(error instanceof PhasewireError)) return error;
    const { code, message, status, cause } = error;
    if (this.exchange.side === 'client') {
      // Readers name the status that a server would answer with, and a caller would take it for the partner's.
      const isForeign = status !== undefined && status !== this.status;
      return isForeign ? new PhasewireError(code, message, { status: this.status, cause }) : error;
    }
    const isOurs = (status ?? 400) >= 500;
    if (isOurs) this.exchange.report(error);
    return new Fault(message, { code: isOurs ? 'Server' : 'Client', status, cause: error });
  }

  unavailable(content: string, when: string): PhasewireError {
    const asker = this.#chain?.current;
    const now = asker ? `, but "${asker.id}" asked in ${asker.phase.toUpperCase().replaceAll('-', '_')}` : '';
    return new PhasewireError(
      'CONTENT_UNAVAILABLE',
      `An ${this.direction}bound message has ${content} ${when}${now}`,
    );
  }

  wireBody(): Uint8Array | ByteStream {
    const { body } = this;
    if (this.#attachments?.needsPacking) {
      throw new PhasewireError(
        'NEEDS_MTOM',
        'The message has attachments. To send them, add the feature mtom() from @phasewire/mtom',
      );
    }
    body.seal('it has been sent');
    return body.exists ? (body.buffered ?? body.take()) : new Uint8Array();
  }
}
