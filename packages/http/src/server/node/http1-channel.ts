import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Exchange, HeaderMap } from '@phasewire/core';
import { fromRawHeaders } from '../../headers.js';
import type { Channel } from './channel.js';
import { closeAfterRequest, discardRest } from './unread-request.js';
import { watchClose } from './watch-close.js';

/** A request on a connection of HTTP/1.0 or 1.1. */
export class Http1Channel implements Channel {
  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
  ) {}

  get output(): ServerResponse {
    return this.response;
  }

  get hasEnded(): boolean {
    return this.response.writableEnded;
  }

  get isSent(): boolean {
    return this.response.writableFinished;
  }

  readHeaders(): HeaderMap {
    return fromRawHeaders(this.request.rawHeaders);
  }

  writeHead(status: number, headers: OutgoingHttpHeaders): void {
    this.response.writeHead(status, headers);
  }

  watch(exchange: Exchange, onClose: () => void): void {
    const { request, response } = this;
    response.on('close', onClose);
    // A pipelined response has no socket until its turn, and Node does not tell it when the connection closes.
    if (!response.socket) exchange.onEnd(watchClose(request.socket, onClose));
    if (response.destroyed || request.socket.destroyed) onClose();
  }

  /** The socket's timer starts again whenever some bytes leave. */
  watchSilence(time: number, onSilence: () => void): () => void {
    const { response } = this;
    const ownTimeout = response.socket?.timeout ?? 0;
    response.setTimeout(time, onSilence);
    return () => response.off('timeout', onSilence).socket?.setTimeout(ownTimeout);
  }

  prepareReply({ isClosing, isSilent }: { isClosing: boolean; isSilent: boolean }): void {
    // server.close() ends only the connections that are idle at that moment, and a busy client keeps its own.
    if (isClosing || isSilent) this.response.shouldKeepAlive = false;
    if (!this.request.complete && !isSilent) closeAfterRequest(this.request);
  }

  /** Breaking the connection is the only way to say so. */
  breakOff(): void {
    const { socket } = this.response;
    // Node can reset only plain TCP, and only until it has begun to close it.
    const canReset = socket?.writable && socket.remotePort !== undefined && !('encrypted' in socket);
    // HTTP/1.0 has no chunks, so there a clean close passes for the end of the reply.
    if (canReset && this.request.httpVersion === '1.0') socket.resetAndDestroy();
    this.response.destroy();
  }

  discardRest(time: number): void {
    discardRest(this.request, time, () => this.request.socket.destroy());
  }
}
