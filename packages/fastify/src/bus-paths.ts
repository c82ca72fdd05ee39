import { randomUUID } from 'node:crypto';
import type { Bus } from '@phasewire/core';
import type { FastifyInstance } from 'fastify';

type Storage = ReturnType<Parameters<FastifyInstance['addConstraintStrategy']>[0]['storage']>;
type Stored = ReturnType<Storage['get']>;

/** Gives the function that takes a prefix off a URL. It counts segments, since a prefix may have parameters. */
export function prefixRemover(prefix: string): (url?: string) => string {
  const segments = prefix.split('/').filter(Boolean).length;
  const start = new RegExp(`^(?:\\w+://[^/?]*)?(?:/+[^/?]+){${segments}}/?`);
  return (url = '/') => url.replace(start, '/');
}

/**
 * Route constraints that only the paths of a bus meet. A wildcard route with them stands beside the application's own,
 * such as those of @fastify/cors and @fastify/static, and leaves every other request to those or to the 404 handler.
 */
export function constrainToBus(
  fastify: FastifyInstance,
  bus: Bus,
  targetOf: (url?: string) => string,
): Record<string, string> {
  const name = `phasewire_${randomUUID().replaceAll('-', '')}`;
  fastify.addConstraintStrategy({
    name,
    storage() {
      const routes = new Map<unknown, Stored>();
      return {
        get: (value) => routes.get(value) ?? null,
        set: (value, route) => void routes.set(value, route),
      };
    },
    deriveConstraint: ({ url }) => (hasEndpoint(bus, targetOf(url)) ? 'found' : 'missing'),
  });
  return { [name]: 'found' };
}

function hasEndpoint(bus: Bus, target: string): boolean {
  try {
    return bus.find(target.replace(/\?.*/, '')) !== undefined;
  } catch {
    // A throw in Fastify's router would end the process. The handler asks again, and answers 400.
    return true;
  }
}
