import type { Bus } from '../bus.js';
import { type ByteStream, toStream } from '../content/bytes.js';
import { HeaderMap } from '../content/header-map.js';
import { PhasewireError } from '../failures/errors.js';
import type { Transport, TransportControl, WireReply, WireRequest } from './transport.js';

/**
 * A client transport that calls the endpoints of a bus directly, for tests. Messages pass both sides' whole chains
 * as bytes; only the path of the address counts.
 */
export function memoryTransport(bus: Bus): Transport {
  return { send: (request, control) => deliver(bus, request, control) };
}

function deliver(bus: Bus, request: WireRequest, control: TransportControl): Promise<WireReply> {
  const url = new URL(request.url, 'http://localhost');
  const target = url.pathname + url.search;
  const endpoint = bus.find(url.pathname, () => ({ ...request, target }));
  if (!endpoint) {
    return Promise.resolve({
      status: 404,
      headers: new HeaderMap(),
      body: Buffer.from(`No endpoint at ${url.pathname}`),
    });
  }
  return new Promise((resolve, reject) => {
    let delivered = false;
    const { exchange, done } = endpoint.serve({
      method: request.method,
      url: url.href,
      target,
      headers: new HeaderMap(request.headers),
      body: overTheWire(request.body, reject),
      reply: ({ status, headers, body }) =>
        new Promise((sent, failed) => {
          const finish = (): void => {
            delivered = true;
            sent();
          };
          exchange.signal.addEventListener('abort', () => {
            failed(exchange.signal.reason as Error);
          });
          resolve({ status, headers: new HeaderMap(headers), body: overTheWire(body, failed, finish) });
          if (body instanceof Uint8Array) finish();
        }),
    });
    const leave = (): void => {
      if (!delivered) exchange.cancel(new PhasewireError('PEER_GONE', 'The client went away'));
      reject(control.signal.reason as Error);
    };
    control.signal.addEventListener('abort', leave);
    control.onEnd(leave);
    void done.then(() => {
      reject(new PhasewireError('CONNECTION_LOST', 'The server ended the exchange without a reply'));
    });
  });
}

/** As on a network, a source's own error stays with its sender, and the receiver sees a broken connection. */
function overTheWire(
  body: Uint8Array | ByteStream,
  fail: (error: unknown) => void,
  finish?: () => void,
): ByteStream {
  const stream = toStream(body);
  return {
    size: stream.size,
    async *[Symbol.asyncIterator]() {
      try {
        yield* stream;
      } catch (error) {
        fail(error);
        throw new PhasewireError('CONNECTION_LOST', 'The message was cut off');
      }
      finish?.();
    },
  };
}
