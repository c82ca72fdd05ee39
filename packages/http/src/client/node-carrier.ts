import { setMaxListeners } from 'node:events';
import http from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { WireReply } from '@phasewire/core';
import { https } from '../built-ins.js';
import { directAgent, tunnelAgent } from './agents.js';
import type { Carrier, Trip } from './carrier.js';
import { Line } from './line.js';
import { CONNECT_TIMEOUT, type NetworkOptions } from './network.js';
import { NodeRequest } from './node-request.js';
import { hostOf, portOf, proxyFor, proxyHeaders } from './proxy.js';

/** After a pause of this many milliseconds, the process may have been too busy to see a connection close. */
const PAUSE = 100;

/** Sends requests with node:http and node:https. */
export class NodeCarrier implements Carrier {
  readonly #agents = new Map<string, http.Agent>();
  readonly #closed = new AbortController();
  #lastSent = Infinity;

  constructor(private readonly options: NetworkOptions) {}

  async send(trip: Trip, line?: Line): Promise<WireReply> {
    const { url, control } = trip;
    const hasPaused = performance.now() - this.#lastSent > PAUSE;
    // Sockets are polled between one turn and the next.
    if (hasPaused) await nextTurn().then(() => nextTurn());
    this.#lastSent = performance.now();
    control.signal.throwIfAborted();
    const { forwarder, tunnel } = this.#routeTo(url);
    try {
      // nock and msw replace `request` on the module, so it is looked up for each call.
      const request = (url.protocol === 'https:' ? https() : http).request({
        protocol: url.protocol,
        hostname: hostOf(forwarder ?? url),
        port: portOf(forwarder ?? url),
        method: trip.method,
        path: (forwarder ? url.origin : '') + url.pathname + url.search,
        headers: forwarder ? { Host: url.host, ...proxyHeaders(forwarder), ...trip.headers } : trip.headers,
        agent: line?.agent ?? this.#agentFor(url, tunnel),
        insecureHTTPParser: false,
      });
      if (line) request.once('socket', (socket) => (line.socket = socket));
      const connectTimeout = this.options.tls?.timeout ?? CONNECT_TIMEOUT;
      return await new NodeRequest(request, trip, { forwarder, connectTimeout }).send();
    } catch (error) {
      throw trip.explain(error);
    }
  }

  async close(ended: Promise<unknown>): Promise<void> {
    await ended;
    this.#closed.abort();
    for (const agent of this.#agents.values()) agent.destroy();
  }

  /** A connection that is no part of a pool. Its owner closes it. */
  openLine(url: URL): Line {
    return new Line(this.#newAgent(url, this.#routeTo(url).tunnel), url);
  }

  #routeTo(url: URL): { forwarder?: URL; tunnel?: URL | undefined } {
    const proxy = proxyFor(url, this.options.proxy);
    // Company proxies tunnel only to port 443, so plain HTTP is forwarded instead.
    return url.protocol === 'http:' && proxy?.protocol === 'http:' ? { forwarder: proxy } : { tunnel: proxy };
  }

  #agentFor(url: URL, tunnel: URL | undefined): http.Agent {
    const key = tunnel ? `${url.origin} ${tunnel.href}` : url.protocol;
    const agent = this.#agents.get(key) ?? this.#newAgent(url, tunnel);
    this.#agents.set(key, agent);
    return agent;
  }

  #newAgent(url: URL, tunnel: URL | undefined): http.Agent {
    const [{ tls }, { signal }] = [this.options, this.#closed];
    if (!tunnel) return directAgent(url.protocol === 'https:', tls);
    // Each tunnel listens while it opens.
    setMaxListeners(0, signal);
    return tunnelAgent(tunnel, url, tls, signal);
  }
}
