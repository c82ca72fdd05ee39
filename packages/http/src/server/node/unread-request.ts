import type { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { startTimer } from '@phasewire/core/internal';

/** A client that is still sending would lose our reply to a reset, so it gets some time to finish. */
export function discardRest(request: IncomingMessage, time: number, giveUp: () => void): void {
  request.resume();
  if (request.complete) return;
  // Without a listener for data, Node stops the flow again when a late reader takes off its own for `readable`.
  request.on('data', () => undefined);
  const timer = startTimer(time, () => {
    if (!request.complete) giveUp();
  }).unref();
  request.once('close', () => {
    clearTimeout(timer);
  });
}

/**
 * Node closes a connection that is not kept alive as soon as the reply has left, which resets it if the request is still
 * coming. This closes only our half then, and the other once the request is over (RFC 9112, 9.6).
 */
export function closeAfterRequest(request: IncomingMessage): void {
  const { socket } = request;
  if (!(socket instanceof Socket)) return;
  const close = (): void => {
    Socket.prototype.destroySoon.call(socket);
  };
  socket.destroySoon = () => {
    socket.end();
    request.once('close', close);
    if (request.complete) close();
  };
  request.once('end', () => Reflect.deleteProperty(socket, 'destroySoon'));
}
