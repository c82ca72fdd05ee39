import type { ByteStream } from './bytes.js';
import type { ContextEntry } from './context.js';
import { PhasewireError } from './errors.js';
import type { Exchange } from './exchange.js';
import type { HeaderMap } from './header-map.js';
import type { Message } from './message.js';

/** A request as it crosses a transport. */
export interface WireRequest {
  readonly method: string;
  /** Absolute. */
  readonly url: string;
  readonly headers: HeaderMap;
  readonly body: Uint8Array | ByteStream;
}

/** A reply as it crosses a transport. */
export interface WireReply {
  readonly status: number;
  readonly headers: HeaderMap;
  readonly body: Uint8Array | ByteStream;
}

/** What a transport needs of the exchange that it carries. */
export type TransportControl = Pick<Exchange, 'signal' | 'limits' | 'onEnd'>;

/** Carries a client's requests. */
export interface Transport {
  /** Resolves when the head of the reply has come. It frees what the reply holds in `onEnd`. */
  send(request: WireRequest, control: TransportControl): Promise<WireReply>;
}

/** A request that a server's adapter gives to an endpoint. */
export interface IncomingRequest extends WireRequest {
  /** The path and the query, below the place where the bus is mounted. */
  readonly target: string;
  readonly remoteAddress?: string | undefined;
  /** Values for the exchange, such as the adapter's own request object. */
  readonly context?: readonly ContextEntry[] | undefined;
  /** Resolves when the whole reply is sent. If it throws before returning, nothing was sent. */
  reply(reply: WireReply): Promise<void>;
  /** Runs when the exchange is cancelled, which then sends nothing more. */
  cancelled?(reason: unknown): void;
}

/** A message's body as a transport takes it. */
export function wireBody(message: Message): Uint8Array | ByteStream {
  const { body } = message;
  if (message.mayHaveAttachments && message.attachments.awaitPacking) {
    throw new PhasewireError(
      'NEEDS_MTOM',
      'The message has attachments. To send them, add the feature mtom() from @phasewire/mtom',
    );
  }
  body.seal('it has been sent');
  return body.exists ? (body.buffered ?? body.take()) : new Uint8Array();
}
