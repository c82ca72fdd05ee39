import type { IncomingMessage, ServerResponse } from 'node:http';
import { HeaderMap, PhasewireError } from '@phasewire/core';
import { Http1Channel } from './http1-channel.js';

/** A request that a tool such as serverless-http has made up. Its socket is a stand-in, which collects the reply. */
export class StandInChannel extends Http1Channel {
  #isSent = false;

  constructor(request: IncomingMessage, response: ServerResponse) {
    super(request, response);
    response.prependOnceListener('finish', () => (this.#isSent = true));
  }

  override get isSent(): boolean {
    return this.#isSent;
  }

  /** No parser has filled `rawHeaders`, and a value may be a number. */
  override readHeaders(): HeaderMap {
    const headers = new HeaderMap();
    for (const [name, values] of Object.entries<string | string[] | number | undefined>(
      this.request.headers,
    )) {
      for (const value of [values ?? []].flat()) headers.append(name, String(value));
    }
    return headers;
  }

  /** There is no peer to wait for. */
  override watchSilence(): () => void {
    return () => undefined;
  }

  /** Destroying the stand-in may do nothing, and the tool would wait for ever. */
  override breakOff(): void {
    const error = new PhasewireError('CONNECTION_LOST', 'The reply was broken off');
    if (this.response.listenerCount('error') > 0) this.response.emit('error', error);
    this.response.destroy();
  }

  override discardRest(): void {
    this.request.resume();
  }
}
