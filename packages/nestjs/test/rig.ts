// Starts Nest applications on loopback until the test ends.
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { xs } from '@phasewire/schema';
import { createSoapClient, WebMethod, WebService } from '@phasewire/soap';
import { afterTest } from '../../../test/support/index.js';

export const PLATFORMS = { Express: ExpressAdapter, Fastify: FastifyAdapter };

export const Service = (name) => WebService({ name, namespace: 'urn:test' });
export const Text = WebMethod({ input: { text: xs.string }, output: { text: xs.string } });

/** `configure` gets the application before it starts. `call('/Path')` gives the text that `say` answers with. */
export async function start(Adapter, metadata, configure = (app) => app) {
  const module = await Test.createTestingModule(metadata).compile();
  const app = module.createNestApplication(new Adapter(), { logger: false });
  afterTest(() => app.close());
  configure(app);
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  async function call(path, headers = {}) {
    const client = await createSoapClient(`${url}${path}?wsdl`, { headers });
    return (await client.call('say', { text: '>' })).text;
  }
  return { app, url, call };
}
