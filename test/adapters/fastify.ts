import { phasewire } from '@phasewire/fastify';
import Fastify from 'fastify';
import { listen } from '../support/index.js';

export async function serve(bus, options) {
  const app = Fastify().register(phasewire(bus, options));
  await app.ready();
  return listen(app.server);
}
