import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Bus, PhasewireError } from '@phasewire/core';
import { createHandler, type Handler, type HandlerOptions } from '@phasewire/http';
import type { FastifyInstance, FastifyPluginAsync, FastifyReply } from 'fastify';
import { constrainToBus, prefixRemover } from './bus-paths.js';
import { isFromTrustedProxy, remember } from './fastify-request.js';
import { leaveBodiesUnread } from './unread-bodies.js';

/** The options of any handler, and how to close. */
export interface PluginOptions extends HandlerOptions {
  /** The milliseconds that running exchanges get when the application closes, before they are cancelled. 10,000. */
  readonly closeTimeout?: number | undefined;
}

/**
 * A Fastify plugin that serves the endpoints of a bus below the `prefix` that it is registered with. The application's
 * hooks run first, and its body parsers do not. Closing the application closes the bus.
 */
export function phasewire(bus: Bus, options: PluginOptions = {}): FastifyPluginAsync {
  if (!(bus instanceof Bus)) {
    throw new PhasewireError('INVALID_OPTION', 'phasewire() takes a Bus: app.register(phasewire(bus))');
  }
  const { closeTimeout = 10_000, trustProxy = isFromTrustedProxy, ...others } = options;
  if (typeof closeTimeout !== 'number' || !(closeTimeout >= 0)) {
    throw new PhasewireError('INVALID_OPTION', 'closeTimeout must be a number of milliseconds, 0 or more');
  }
  const handler = createHandler(bus, { ...others, trustProxy });
  // eslint-disable-next-line @typescript-eslint/require-await -- Fastify catches what only an async plugin throws.
  return async function phasewirePlugin(fastify) {
    const targetOf = prefixRemover(fastify.prefix);
    leaveBodiesUnread(fastify);
    // @fastify/compress would read a zipped request before us, and the bus unzips within its own limits.
    const route = { constraints: constrainToBus(fastify, bus, targetOf), decompress: false };
    for (const path of /[^/]$/.test(fastify.prefix) ? ['', '/*'] : ['/*']) {
      fastify.all(path, route, (request, reply) => {
        remember(request);
        handOver(reply, targetOf(request.url), handler);
      });
    }
    closeWith(fastify, () => bus.close({ timeout: closeTimeout }));
  };
}

/** Fastify fails a `preClose` hook that outlasts its `pluginTimeout`, so the rest of a long wait is in `onClose`. */
function closeWith(fastify: FastifyInstance, close: () => Promise<void>): void {
  const { pluginTimeout } = fastify.initialConfig;
  let closed: Promise<void> | undefined;
  fastify.addHook('preClose', async () => {
    closed = close();
    await (pluginTimeout ? Promise.race([closed, sleep(pluginTimeout * 0.9, null, { ref: false })]) : closed);
  });
  fastify.addHook('onClose', async () => closed);
}

function handOver(reply: FastifyReply, target: string, handler: Handler): void {
  // Fastify keeps the headers that hooks have set to itself, until it sends a reply.
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    if (value !== undefined) reply.raw.setHeader(name, value);
  }
  const request: IncomingMessage & { originalUrl?: string | undefined } = reply.request.raw;
  const { url } = request;
  request.originalUrl ??= url;
  request.url = target;
  handler(request, reply.hijack().raw);
  // The application's logs and later hooks read it.
  request.url = url;
}
