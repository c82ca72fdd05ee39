import type { EventEmitter } from 'node:events';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Exchange, HeaderMap } from '@phasewire/core';

/** Node's request and response, with all that depends on what carries them: HTTP/1, HTTP/2, or no connection at all. */
export interface Channel {
  readonly request: IncomingMessage & { readonly originalUrl?: string };
  readonly response: ServerResponse;
  /** Emits `drain` and `finish` as the reply leaves. */
  readonly output: EventEmitter;
  /** Whether anyone has ended the reply. */
  readonly hasEnded: boolean;
  /** Whether the whole reply has left. */
  readonly isSent: boolean;
  /** The request's headers, as HTTP/1.1 would have them. */
  readHeaders(): HeaderMap;
  writeHead(status: number, headers: OutgoingHttpHeaders): void;
  /** Calls `onClose` once nothing more can be sent, and `onCut` if the request's body will pass for whole and is not. */
  watch(exchange: Exchange, onClose: () => void, onCut: () => void): void;
  /** Calls `onSilence` if the peer takes nothing for so long. Gives the function that stops waiting. */
  watchSilence(time: number, onSilence: () => void): () => void;
  /** Readies the connection for a reply: it may be the last one, and the client may have fallen silent. */
  prepareReply(state: { readonly isClosing: boolean; readonly isSilent: boolean }): void;
  /** Tells the peer that the reply is not whole. */
  breakOff(): void;
  /** Drops what is left of the request, for no longer than `time`. */
  discardRest(time: number): void;
}
