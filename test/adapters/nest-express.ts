import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { PhasewireModule } from '@phasewire/nestjs';
import { listen } from '../support/index.js';

export async function serve(bus, options) {
  const module = PhasewireModule.forRoot({ bus, ...options });
  const app = await NestFactory.create(module, new ExpressAdapter(), { logger: false, abortOnError: false });
  await app.init();
  return listen(app.getHttpServer());
}
