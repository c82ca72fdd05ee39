import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { PhasewireModule } from '@phasewire/nestjs';
import { listen } from '../support/index.js';

export async function serve(bus, options) {
  const module = PhasewireModule.forRoot({ bus, ...options });
  const app = await NestFactory.create(module, new FastifyAdapter(), { logger: false, abortOnError: false });
  await app.init();
  await app.getHttpAdapter().getInstance().ready();
  return listen(app.getHttpServer());
}
