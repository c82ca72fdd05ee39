import http from 'node:http';
import type { Duplex } from 'node:stream';
import type { ConnectionOptions } from 'node:tls';
import { https, nodeTls } from '../built-ins.js';
import { networkError } from './network-error.js';
import { openTunnel } from './proxy.js';

/** Many servers close an idle connection after five seconds. Node also heeds a shorter time in a Keep-Alive header. */
const KEEP_ALIVE = { keepAlive: true, timeout: 4000, noDelay: true };

/** A pool of connections that are made directly, to a partner or to a proxy that forwards. */
export function directAgent(isSecure: boolean, tls: ConnectionOptions | undefined): http.Agent {
  const agent = isSecure
    ? new (https().Agent)({ ALPNProtocols: ['http/1.1'], ...withoutAddress(tls), ...KEEP_ALIVE })
    : new http.Agent({ lookup: tls?.lookup, ...KEEP_ALIVE });
  return guardIdleConnections(agent);
}

/** A pool of tunnels to the origin of one URL. `signal` gives up those that are still opening. */
export function tunnelAgent(
  proxy: URL,
  url: URL,
  tls: ConnectionOptions | undefined,
  signal: AbortSignal,
): http.Agent {
  const isSecure = url.protocol === 'https:';
  const agent = directAgent(isSecure, tls);
  const origin = new URL(url.origin);
  agent.createConnection = (options, done: (error: Error | null, socket?: Duplex) => void) => {
    openTunnel(proxy, origin, tls, signal)
      .then((socket) =>
        isSecure ? nodeTls().connect({ ...(options as ConnectionOptions), socket }) : socket,
      )
      .then(
        (socket) => done(null, socket),
        (error: unknown) => done(networkError(error, proxy, 0, 'The proxy ')),
      );
    return undefined;
  };
  return agent;
}

/** An agent's options override a request's, and the address is the request's to give. */
function withoutAddress(tls: ConnectionOptions = {}): ConnectionOptions {
  return Object.fromEntries(
    Object.entries(tls).filter(([name, value]) => value !== undefined && !/^(host|port)$/.test(name)),
  );
}

/** What comes on an idle connection answers no request, and must not be taken for the reply to the next. */
function guardIdleConnections(agent: http.Agent): http.Agent {
  const [keep, reuse] = [agent.keepSocketAlive.bind(agent), agent.reuseSocket.bind(agent)];
  agent.keepSocketAlive = (socket) => keep(socket.on('data', drop).on('end', drop));
  agent.reuseSocket = (socket, request) => reuse(socket.off('data', drop).off('end', drop), request);
  return agent;
}

function drop(this: Duplex): void {
  this.destroy();
  // The agent would keep it in the pool until it has closed.
  this.emit('agentRemove');
}
