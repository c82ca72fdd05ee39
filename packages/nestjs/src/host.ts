import type { OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import type { AbstractHttpAdapter, ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { Bus, PhasewireError, publishClass } from '@phasewire/core';
import { phasewire } from '@phasewire/fastify';
import { mountOnExpress } from './mount-on-express.js';
import type { FeatureOptions, RootOptions } from './options.js';
import type { Providers } from './providers.js';

/** What Nest knows of its server. Neither is complete before the application starts. */
interface Platform {
  readonly http: HttpAdapterHost;
  readonly config: ApplicationConfig;
}

/** Ties the life of a bus to that of a Nest application. */
export class Host implements OnModuleInit, OnModuleDestroy {
  readonly bus: Bus;
  readonly #options: RootOptions;
  readonly #providers: Providers;
  readonly #platform: Platform;

  constructor(options: RootOptions, providers: Providers, platform: Platform) {
    const { bus, closeTimeout = 10_000 } = options;
    if (typeof closeTimeout !== 'number' || !(closeTimeout >= 0)) {
      throw new PhasewireError('INVALID_OPTION', 'closeTimeout must be a number of milliseconds, 0 or more');
    }
    this.bus = bus instanceof Bus ? bus : new Bus(bus);
    this.#options = { ...options, closeTimeout };
    this.#providers = providers;
    this.#platform = platform;
  }

  async onModuleInit(): Promise<void> {
    await this.publish({ services: this.#options.services });
    // An application context, or a testing module on its own, has no server.
    const adapter = this.#platform.http.httpAdapter as AbstractHttpAdapter | null | undefined;
    if (adapter) await this.#mount(adapter);
  }

  onModuleDestroy(): Promise<void> {
    return this.bus.close({ timeout: this.#options.closeTimeout });
  }

  /** Publishes services with the root's interceptors, and then their own. */
  async publish(feature: FeatureOptions): Promise<void> {
    const both = <Name extends keyof FeatureOptions>(
      name: Name,
    ): NonNullable<FeatureOptions[Name]>[number][] => [
      ...(this.#options[name] ?? []),
      ...(feature[name] ?? []),
    ];
    const scope = {
      in: both('in'),
      out: both('out'),
      inFault: both('inFault'),
      outFault: both('outFault'),
      features: both('features'),
      context: both('context'),
    };
    for (const type of feature.services ?? []) {
      await publishClass(this.bus, type, this.#providers.for(type), scope);
    }
  }

  async #mount(adapter: AbstractHttpAdapter): Promise<void> {
    const {
      useGlobalPrefix = true,
      prefix = '',
      closeTimeout,
      publicUrl,
      trustProxy,
      basePath,
    } = this.#options;
    const segments = `${useGlobalPrefix ? this.#platform.config.getGlobalPrefix() : ''}/${prefix}`.split('/');
    const path = `/${segments.filter(Boolean).join('/')}`;
    const options = { publicUrl, trustProxy, basePath };
    const platform = adapter.getType();
    if (platform === 'express') mountOnExpress(adapter.getInstance(), path, this.bus, options);
    else if (platform === 'fastify') {
      const fastify = adapter.getInstance<{
        register(plugin: unknown, options: object): PromiseLike<void>;
      }>();
      await fastify.register(phasewire(this.bus, { ...options, closeTimeout }), { prefix: path });
    } else {
      throw new PhasewireError(
        'UNSUPPORTED',
        `PhasewireModule runs on Nest's express and fastify platforms, and not on "${platform}"`,
      );
    }
  }
}
