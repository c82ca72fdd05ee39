import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';
import { type Exchange, HeaderMap } from '@phasewire/core';
import type { Channel } from './channel.js';
import { discardRest } from './unread-request.js';

/** HTTP/2 forbids these (RFC 9113, 8.2.2), and Node throws on them. */
const OF_THE_CONNECTION = /^(connection|keep-alive|proxy-connection|te|upgrade|http2-settings)$/i;

/** A request on a stream of HTTP/2. Its response's events and flags mean other things, so the stream is asked. */
export class Http2Channel implements Channel {
  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly output: ServerHttp2Stream,
  ) {}

  /** Node ends the stream itself when the client resets it, and for HEAD before anything is sent. */
  get hasEnded(): boolean {
    return this.output.writableEnded && this.response.headersSent && !this.output.aborted;
  }

  get isSent(): boolean {
    return this.hasEnded && this.output.writableFinished;
  }

  readHeaders(): HeaderMap {
    const { rawHeaders } = this.request;
    const headers = new HeaderMap();
    for (let index = 0; index < rawHeaders.length; index += 2) {
      const [name = '', value = ''] = rawHeaders.slice(index, index + 2);
      if (!name.startsWith(':')) headers.append(name, value);
    }
    const authority = this.request.headers[':authority'];
    if (typeof authority === 'string') headers.set('host', authority);
    // A client may send each cookie as a field of its own (RFC 9113, 8.2.3).
    if (headers.has('cookie')) headers.set('cookie', headers.getAll('cookie').join('; '));
    // Bindings tell by these two headers whether there is a body.
    const hasBodyOfUnknownSize = !this.output.endAfterHeaders && !headers.has('content-length');
    return hasBodyOfUnknownSize ? headers.set('transfer-encoding', 'chunked') : headers;
  }

  writeHead(status: number, headers: OutgoingHttpHeaders): void {
    const allowed = Object.entries(headers).filter(([name]) => !OF_THE_CONNECTION.test(name));
    try {
      this.response.writeHead(status, Object.fromEntries(allowed));
    } catch (error) {
      // Node keeps headers that it has refused, and would refuse the fault for them too.
      for (const [name] of allowed) this.response.removeHeader(name);
      throw error;
    }
  }

  watch(_exchange: Exchange, onClose: () => void, onCut: () => void): void {
    const stream = this.output;
    // Node's own listener ends the request's body as if it were whole, however the stream closed.
    stream.once('aborted', onClose).prependOnceListener('close', () => {
      onClose();
      if (stream.rstCode) onCut();
    });
    if (stream.aborted || stream.destroyed) onClose();
  }

  watchSilence(time: number, onSilence: () => void): () => void {
    const stream = this.output;
    const ownTimeout = (stream as { timeout?: number }).timeout ?? 0;
    stream.setTimeout(time, onSilence);
    return () => stream.off('timeout', onSilence).setTimeout(ownTimeout);
  }

  /** Closing a session lets its streams finish, and tells the client to start no more. */
  prepareReply({ isClosing }: { isClosing: boolean }): void {
    if (isClosing) this.output.session?.close();
  }

  /** Without an error, the reset would have the code NO_ERROR, and pass for the end of the reply. */
  breakOff(): void {
    this.output.destroy(new Error('The reply was broken off'));
  }

  discardRest(time: number): void {
    discardRest(this.request, time, () => this.output.close());
  }
}
