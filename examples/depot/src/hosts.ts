import { once } from 'node:events';
import { createServer, type RequestListener, type Server, STATUS_CODES } from 'node:http';
import type { Bus } from '@phasewire/core';
import { createFetchHandler, createHandler } from '@phasewire/http';

const LOOPBACK = '127.0.0.1';
const closeTimeout = 10_000;

/** A server that is listening. Closing it closes the bus. */
interface Listening {
  readonly server: Server;
  close(): Promise<void>;
}

/** The ways to serve a bus. Each loads its framework only when it is chosen. */
export const HOSTS = {
  async express(bus, port) {
    const { default: express } = await import('express');
    const { phasewire } = await import('@phasewire/express');
    return listen(express().use(phasewire(bus)), bus, port);
  },

  http: (bus, port) => listen(createHandler(bus), bus, port),

  async fastify(bus, port) {
    const { fastify } = await import('fastify');
    const { phasewire } = await import('@phasewire/fastify');
    const app = fastify({
      // Fastify refuses a malformed URL before any plugin sees it, and the Depot's errors are all problems (RFC 9457).
      frameworkErrors({ statusCode: status = 500, message: detail }, _request, { raw }) {
        raw.writeHead(status, { 'Content-Type': 'application/problem+json' });
        raw.end(JSON.stringify({ title: STATUS_CODES[status], status, detail }));
      },
    });
    await app.register(phasewire(bus, { closeTimeout })).listen({ port, host: LOOPBACK });
    return { server: app.server, close: () => app.close() };
  },

  async nest(bus, port) {
    const { NestFactory } = await import('@nestjs/core');
    const { PhasewireModule } = await import('@phasewire/nestjs');
    // The Depot's classes come from inversify, so Nest gets the finished bus and no `services`.
    const module = PhasewireModule.forRoot({ bus, closeTimeout });
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest types its options as a class.
    const app = await NestFactory.create(module, { logger: ['error', 'warn'], forceCloseConnections: true });
    return { server: (await app.listen(port, LOOPBACK)) as Server, close: () => app.close() };
  },

  async fetch(bus, port) {
    const { getRequestListener } = await import('@hono/node-server');
    const handle = createFetchHandler(bus);
    const listener = getRequestListener((request) => handle(request), { overrideGlobalObjects: false });
    return listen((request, response) => void listener(request, response), bus, port);
  },
} satisfies Record<string, (bus: Bus, port: number) => Promise<Listening>>;

/** Whether a name is that of a host. */
export function isHost(name: string): name is keyof typeof HOSTS {
  return Object.hasOwn(HOSTS, name);
}

async function listen(listener: RequestListener, bus: Bus, port: number): Promise<Listening> {
  const server = createServer(listener);
  await once(server.listen(port, LOOPBACK), 'listening');
  return {
    server,
    async close() {
      server.close();
      await bus.close({ timeout: closeTimeout });
      server.closeAllConnections();
    },
  };
}
