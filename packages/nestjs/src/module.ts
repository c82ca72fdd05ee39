import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, ModuleRef } from '@nestjs/core';
import { Bus, PhasewireError } from '@phasewire/core';
import { Host } from './host.js';
import {
  ASYNC_OPTIONS,
  type AsyncOptions,
  checkModuleOptions,
  FEATURE_OPTIONS,
  type FeatureOptions,
  ROOT_OPTIONS,
  type RootOptions,
} from './options.js';
import { Providers } from './providers.js';

const OPTIONS = Symbol('the options of PhasewireModule');

// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- Nest knows a module by its class.
class PhasewireFeatureModule {}

/** Serves SOAP services and REST resources that are Nest providers, on Express or on Fastify. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- Nest knows a module by its class.
export class PhasewireModule {
  /** Import this once. It serves a bus, which any provider can inject as `Bus`, and closes it with the application. */
  static forRoot(options: RootOptions = {}): DynamicModule {
    checkModuleOptions('forRoot', options, ROOT_OPTIONS);
    return PhasewireModule.forRootAsync({ useFactory: () => options });
  }

  /** The same as `forRoot`, with options that come from other providers. */
  static forRootAsync(options: AsyncOptions<RootOptions>): DynamicModule {
    const providers: Provider[] = [
      optionsProvider('forRootAsync', options, ROOT_OPTIONS),
      {
        provide: Host,
        inject: [OPTIONS, ModuleRef, HttpAdapterHost, ApplicationConfig],
        useFactory: (
          root: RootOptions,
          modules: ModuleRef,
          http: HttpAdapterHost,
          config: ApplicationConfig,
        ) => new Host(root, new Providers(modules), { http, config }),
      },
      { provide: Bus, inject: [Host], useFactory: (host: Host) => host.bus },
    ];
    const { imports = [] } = options;
    return { module: PhasewireModule, global: true, imports, providers, exports: [Bus, Host] };
  }

  /** Publishes the services of a feature module on the bus of `forRoot`, with interceptors of their own. */
  static forFeature(options: FeatureOptions): DynamicModule {
    checkModuleOptions('forFeature', options, FEATURE_OPTIONS);
    return PhasewireModule.forFeatureAsync({ useFactory: () => options });
  }

  /** The same as `forFeature`, with options that come from other providers. */
  static forFeatureAsync(options: AsyncOptions<FeatureOptions>): DynamicModule {
    const providers: Provider[] = [
      optionsProvider('forFeatureAsync', options, FEATURE_OPTIONS),
      {
        provide: Symbol('a feature of PhasewireModule'),
        inject: [OPTIONS, { token: Host, optional: true }],
        useFactory(feature: FeatureOptions, host: Host | undefined) {
          if (host) return { onModuleInit: () => host.publish(feature) };
          throw new PhasewireError(
            'INVALID_OPTION',
            'PhasewireModule.forFeature() has no bus. Import PhasewireModule.forRoot() in the root module',
          );
        },
      },
    ];
    return { module: PhasewireFeatureModule, imports: options.imports ?? [], providers };
  }
}

// Not as decorators, whose compiled form makes a bundler rename the class, which Nest then logs.
for (const type of [PhasewireModule, PhasewireFeatureModule]) Module({})(type);

function optionsProvider(method: string, options: AsyncOptions<object>, known: readonly string[]): Provider {
  checkModuleOptions(method, options, ASYNC_OPTIONS);
  if (typeof options.useFactory !== 'function') {
    throw new PhasewireError(
      'INVALID_OPTION',
      `PhasewireModule.${method}() needs a function in \`useFactory\``,
    );
  }
  return {
    provide: OPTIONS,
    inject: options.inject ?? [],
    async useFactory(...dependencies: unknown[]) {
      const made = await options.useFactory(...dependencies);
      checkModuleOptions(method, made, known);
      return made;
    },
  };
}
