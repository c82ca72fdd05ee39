import type http from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { PhasewireError } from '@phasewire/core';
import { peerOf } from './network-error.js';

/** One connection that requests are held to, for a login that belongs to its connection. It is never made again. */
export class Line {
  /** Once a request has gone on it. */
  socket: Socket | undefined;
  /** Whether a request has failed because the connection was gone, and so was not sent. */
  wasFoundClosed = false;

  /** `agent` is a new one, which nothing else uses. */
  constructor(
    readonly agent: http.Agent,
    url: URL,
  ) {
    const connect = agent.createConnection.bind(agent);
    let hasConnected = false;
    agent.maxSockets = 1;
    agent.createConnection = (options, done: (error: Error | null, socket: Duplex) => void) => {
      this.wasFoundClosed = hasConnected;
      hasConnected = true;
      if (!this.wasFoundClosed) return connect(options, done);
      const problem = `${peerOf(url)} closed the connection in the middle of the NTLM login, which needs it kept alive`;
      // Node takes no socket beside an error.
      (done as (error: Error) => void)(new PhasewireError('CONNECTION_LOST', problem, { isUnsent: true }));
      return undefined;
    };
  }

  get isOpen(): boolean {
    return this.socket?.writable === true;
  }

  close(): void {
    this.agent.destroy();
  }
}
