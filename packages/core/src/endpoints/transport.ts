import type { ByteStream } from '../content/bytes.js';
import type { HeaderMap } from '../content/header-map.js';
import type { ContextEntry } from '../settings/context.js';
import type { Exchange } from '../model.js';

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

/** Whether a reply has no content, whatever its headers say of it (RFC 9110, 6.4.1). */
export function hasNoContent(status: number | undefined, method?: string): boolean {
  return status === 204 || status === 304 || method === 'HEAD';
}

/** What a transport needs of the exchange that it carries. */
export type TransportControl = Pick<Exchange, 'signal' | 'limits' | 'onEnd'>;

/** Carries a client's requests. */
export interface Transport {
  /** Resolves when the head of the reply has come. It frees what the reply holds in `onEnd`. */
  send(request: WireRequest, control: TransportControl): Promise<WireReply>;
  /** Lets its credentials go to the origin of an address. It is called for each further address that a call uses. */
  trust?(address: string): void;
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
  onCancel?(reason: unknown): void;
}
