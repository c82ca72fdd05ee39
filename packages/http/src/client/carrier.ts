import type { Readable } from 'node:stream';
import {
  type ByteStream,
  type Exchange,
  type HeaderMap,
  PhasewireError,
  reportDeviation,
  type TransportControl,
  type WireReply,
  type WireRequest,
} from '@phasewire/core';
import { hasNoContent, toStream } from '@phasewire/core/internal';
import { contentLength, toOutgoingHeaders } from '../headers.js';
import { IncomingBody, silence } from '../incoming-body.js';
import type { Line } from './line.js';
import { networkError, peerOf } from './network-error.js';

/** What puts a request on the network: node:http, an undici dispatcher or `fetch`. */
export interface Carrier {
  /** Resolves when the head of the reply has come. Only node:http is given a line. */
  send(trip: Trip, line?: Line): Promise<WireReply>;
  /** Closes its connections. `ended` resolves when the running exchanges have ended. */
  close(ended: Promise<unknown>): Promise<void>;
}

/** Framing and the life of a connection are the carrier's business. A request means the same without these. */
const NOT_SENT = /^(content-length|transfer-encoding|expect|keep-alive)$/i;

/** The wait for a reply starts again with each write, so a single long one would pass for silence. */
const PIECE = 1024 * 1024;

/** One request and its reply: what every carrier does alike. */
export class Trip {
  readonly method: string;
  readonly headers: Record<string, string | string[]>;
  readonly body: Uint8Array | AsyncIterable<Uint8Array>;
  /** Whether the body's source, and not the partner, is what the request waits for. */
  isWaitingForSource = false;
  #sourceFailure: { error: unknown } | undefined;

  constructor(
    readonly url: URL,
    { method, headers, body }: Omit<WireRequest, 'url'>,
    readonly control: TransportControl,
  ) {
    const isSmall = body instanceof Uint8Array && body.length <= PIECE;
    const size = body instanceof Uint8Array ? body.length : body.size;
    this.method = method;
    this.headers = toOutgoingHeaders(headers, isSmall && size === 0 ? undefined : size, NOT_SENT);
    if (!headers.has('user-agent')) this.headers['User-Agent'] = 'Phasewire';
    this.body = isSmall ? body : this.#pieces(toStream(body), size);
  }

  /** What to throw for a carrier's error, which may only follow from a cancellation or from the body's own failure. */
  explain(error: unknown): unknown {
    const { signal, limits } = this.control;
    if (signal.aborted) return signal.reason;
    if (this.#sourceFailure) return this.#sourceFailure.error;
    return error instanceof PhasewireError ? error : networkError(error, this.url, limits.idleTimeout);
  }

  /** The error for a partner that has been silent for too long. */
  silence(): PhasewireError {
    return silence(peerOf(this.url), this.control.limits.idleTimeout);
  }

  /** The reply, whose body is read within the limits until the exchange ends. Then `free` runs. */
  reply(status: number, headers: HeaderMap, stream: Readable, free: () => unknown): WireReply {
    const { control } = this;
    const body = new IncomingBody(stream, {
      size: hasNoContent(status, this.method) ? 0 : contentLength(headers),
      idleTimeout: control.limits.idleTimeout,
      silent: () => this.silence(),
      broken: (error) => this.explain(error),
    });
    control.onEnd(() => {
      body.release(control.signal.reason);
      free();
    });
    return { status, headers, body };
  }

  /** Notes that the reply breaks a rule of HTTP. The loading of a WSDL has no exchange to note it on. */
  noteDeviation(found: string, done: string): void {
    if (isExchange(this.control)) reportDeviation(this.control, { kind: 'read', path: '', found, done });
  }

  /** Bytes past the Content-Length would pass for another request, so a source is held to its size. */
  async *#pieces(source: ByteStream, size: number | undefined): AsyncIterable<Uint8Array> {
    let sent = 0;
    try {
      this.isWaitingForSource = true;
      for await (const chunk of source) {
        this.isWaitingForSource = false;
        sent += chunk.length;
        if (sent > (size ?? Infinity)) break;
        for (let start = 0; start < chunk.length; start += PIECE) yield chunk.subarray(start, start + PIECE);
        this.isWaitingForSource = true;
      }
      if (sent !== (size ?? sent)) {
        const problem = `The request's body has ${sent > (size ?? 0) ? 'more' : 'fewer'} than the ${String(size)} bytes of its size`;
        throw new PhasewireError('NETWORK_ERROR', problem);
      }
    } catch (error) {
      this.#sourceFailure = { error };
      throw error;
    } finally {
      this.isWaitingForSource = false;
    }
  }
}

function isExchange(control: TransportControl): control is Exchange {
  return 'side' in control && 'set' in control;
}

/** Stops waiting for work that takes no signal, or heeds it late. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
