import type { ServerResponse } from 'node:http';
import { type ByteStream, type Exchange, HeaderMap, type WireReply } from '@phasewire/core';
import { hasNoContent, LONGEST_DELAY, stoppable, toStream, untilAborted } from '@phasewire/core/internal';
import { toOutgoingHeaders } from '../headers.js';
import { silence } from '../incoming-body.js';

/** server.close() breaks a connection whose response has ended, sent or not. So a larger one ends once it has left. */
const ENDED_AT_ONCE = 64 * 1024;

/** Sends a reply, and resolves when the last byte has left. If it throws before returning, nothing was sent. */
export function writeReply(
  response: ServerResponse,
  { status, headers, body }: WireReply,
  exchange: Exchange,
): Promise<void> {
  const isBytes = body instanceof Uint8Array;
  const size = hasNoContent(status) ? undefined : isBytes ? body.length : body.size;
  response.writeHead(status, toOutgoingHeaders(withEarlierLists(headers, response), size));
  if (hasNoContent(status, response.req.method)) {
    // Node drops what is written here without back-pressure, so an endless stream would never let the process go.
    if (!isBytes) exchange.onEnd(() => closeUnread(body));
    response.end();
  } else if (isBytes && body.length <= ENDED_AT_ONCE) response.end(body);
  else return writeStream(response, toStream(body), exchange);
  return response.writableFinished ? Promise.resolve() : waitsOf(response, exchange)('finish');
}

/** Ours would take the place of the cookies and the Vary that earlier middleware has set. */
function withEarlierLists(headers: HeaderMap, response: ServerResponse): HeaderMap {
  const [cookies, vary] = [response.getHeader('set-cookie'), response.getHeader('vary')];
  if (cookies === undefined && vary === undefined) return headers;
  const both = (earlier: typeof cookies, name: string): string[] => [
    ...[earlier ?? []].flat().map(String),
    ...headers.getAll(name),
  ];
  return new HeaderMap(headers).assign({
    'Set-Cookie': both(cookies, 'set-cookie'),
    Vary: both(vary, 'vary').join(', ') || undefined,
  });
}

function closeUnread(body: ByteStream): void {
  stoppable(body)
    .return?.()
    .catch(() => undefined);
}

async function writeStream(response: ServerResponse, body: ByteStream, exchange: Exchange): Promise<void> {
  const waitFor = waitsOf(response, exchange);
  response.strictContentLength = true;
  try {
    for await (const chunk of untilAborted(body, exchange.signal)) {
      if (!response.write(chunk)) await waitFor('drain');
    }
    response.end();
    await waitFor('finish');
  } catch (error) {
    breakOff(response);
    throw error;
  }
}

/** Breaks the connection, which is the only way left to say that a reply is not whole. */
export function breakOff(response: ServerResponse): void {
  const { socket } = response;
  // Node can reset only plain TCP, and only until it has begun to close it.
  const canReset = socket?.writable && socket.remotePort !== undefined && !('encrypted' in socket);
  // HTTP/1.0 has no chunks, so there a clean close passes for the end of the reply.
  if (canReset && response.req.httpVersion === '1.0') socket.resetAndDestroy();
  response.destroy();
}

/** Gives a function that waits for the peer to take what was written. The socket's timer starts again whenever some leaves. */
function waitsOf(response: ServerResponse, exchange: Exchange): (event: 'drain' | 'finish') => Promise<void> {
  const { signal, limits } = exchange;
  let waiting: { event: string; settle: () => void } | undefined;
  const wake = (event: string) => (): void => {
    if (waiting?.event === event) waiting.settle();
  };
  const onSilence = (): void => {
    exchange.cancel(silence('the client', limits.idleTimeout));
  };
  // Express's compression() takes over `on('drain')` but not `off`, so one listener serves all waits. The one for
  // `finish` goes before Node's own, which hands the socket and its timer on to the next request.
  response.on('drain', wake('drain')).prependListener('finish', wake('finish'));
  return (event) =>
    new Promise((resolve, reject) => {
      const ownTimeout = response.socket?.timeout ?? 0;
      const settle = (): void => {
        waiting = undefined;
        response.off('timeout', onSilence).socket?.setTimeout(ownTimeout);
        signal.removeEventListener('abort', settle);
        if (signal.aborted) reject(signal.reason as Error);
        else resolve();
      };
      waiting = { event, settle };
      response.setTimeout(Math.min(limits.idleTimeout, LONGEST_DELAY), onSilence);
      signal.addEventListener('abort', settle);
      if (signal.aborted) settle();
    });
}
