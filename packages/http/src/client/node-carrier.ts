import { setMaxListeners } from 'node:events';
import http from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { WireReply } from '@phasewire/core';
import { https } from '../built-ins.js';
import { directAgent, tunnelAgent } from './agents.js';
import type { Carrier, Trip } from './carrier.js';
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

  async send(trip: Trip): Promise<WireReply> {
    const { url, control } = trip;
    const hasPaused = performance.now() - this.#lastSent > PAUSE;
    // Sockets are polled between one turn and the next.
    if (hasPaused) await nextTurn().then(() => nextTurn());
    this.#lastSent = performance.now();
    control.signal.throwIfAborted();
    const proxy = proxyFor(url, this.options.proxy);
    // Company proxies tunnel only to port 443, so plain HTTP is forwarded instead.
    const forwarder = url.protocol === 'http:' && proxy?.protocol === 'http:' ? proxy : undefined;
    try {
      // nock and msw replace `request` on the module, so it is looked up for each call.
      const request = (url.protocol === 'https:' ? https() : http).request({
        protocol: url.protocol,
        hostname: hostOf(forwarder ?? url),
        port: portOf(forwarder ?? url),
        method: trip.method,
        path: (forwarder ? url.origin : '') + url.pathname + url.search,
        headers: forwarder ? { Host: url.host, ...proxyHeaders(forwarder), ...trip.headers } : trip.headers,
        agent: this.#agentFor(url, forwarder ? undefined : proxy),
        insecureHTTPParser: false,
      });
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

  #agentFor(url: URL, proxy: URL | undefined): http.Agent {
    const key = proxy ? `${url.origin} ${proxy.href}` : url.protocol;
    let agent = this.#agents.get(key);
    if (agent) return agent;
    const [{ tls }, { signal }] = [this.options, this.#closed];
    // Each tunnel listens while it opens.
    if (proxy) setMaxListeners(0, signal);
    agent = proxy ? tunnelAgent(proxy, url, tls, signal) : directAgent(url.protocol === 'https:', tls);
    this.#agents.set(key, agent);
    return agent;
  }
}
