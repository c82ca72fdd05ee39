import { type ByteStream, type Exchange, PhasewireError } from '@phasewire/core';
import { stoppable } from '@phasewire/core/internal';

/** The error for a request whose body broke off. */
export function cutOff(cause: unknown): PhasewireError {
  return new PhasewireError('CONNECTION_LOST', 'The request was cut off', { cause, status: 400 });
}

/** The reason to cancel the exchange of a client that has gone. */
export function clientGone(): PhasewireError {
  return new PhasewireError('PEER_GONE', 'The client closed the connection');
}

/** In place of a body that the host has used up: whoever reads it fails with this message. */
export function consumedBody(message: string): ByteStream {
  return {
    [Symbol.asyncIterator]: () => ({
      next: () => Promise.reject(new PhasewireError('BODY_CONSUMED', message, { status: 500 })),
    }),
  };
}

/** Closes the body of a reply that has no content, such as one to HEAD, when the exchange ends. */
export function closeUnread(body: Uint8Array | ByteStream, exchange: Exchange): void {
  if (body instanceof Uint8Array) return;
  exchange.onEnd(() => {
    stoppable(body)
      .return?.()
      .catch(() => undefined);
  });
}
