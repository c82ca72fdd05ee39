import type { Exchange, WireReply } from '@phasewire/core';
import { hasNoContent, toStream } from '@phasewire/core/internal';
import { toOutgoingHeaders } from '../../headers.js';
import { closeUnread } from '../bodies.js';
import { PIECE, ReplySource } from './reply-source.js';

/** An answer that no endpoint gave. */
export function plainResponse(status: number, text: string): Response {
  return new Response(text, { status, headers: { 'Content-Type': 'text/plain' } });
}

/** A reply as a Response. `sent` resolves when the host has taken the last byte. */
export function toResponse(
  { status, headers, body }: WireReply,
  method: string,
  exchange: Exchange,
): { response: Response; sent: Promise<void> } {
  const isBytes = body instanceof Uint8Array;
  // A Response refuses a body for 205 too.
  const isEmpty = hasNoContent(status) || status === 205;
  const size = isEmpty ? undefined : isBytes ? body.length : body.size;
  const init = { status, headers: new Headers() };
  for (const [name, values] of Object.entries(toOutgoingHeaders(headers, size))) {
    for (const value of [values].flat()) init.headers.append(name, value);
  }
  if (isEmpty || method === 'HEAD') {
    closeUnread(body, exchange);
    return { response: new Response(null, init), sent: Promise.resolve() };
  }
  if (isBytes && body.length <= PIECE) return { response: new Response(body, init), sent: Promise.resolve() };
  const source = new ReplySource(toStream(body), exchange);
  return {
    response: new Response(new ReadableStream(source, { highWaterMark: 0 }), init),
    sent: source.sent,
  };
}
