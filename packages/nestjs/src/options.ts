import type { FactoryProvider, ModuleMetadata } from '@nestjs/common';
import {
  type Bus,
  type BusOptions,
  checkOptions,
  type Class,
  type InterceptorSource,
  PhasewireError,
  type ScopeOptions,
} from '@phasewire/core';
import type { HandlerOptions } from '@phasewire/http';

/** Decorated classes to publish, and interceptors for all of them. Each class is a provider of some module. */
export interface FeatureOptions extends ScopeOptions<InterceptorSource> {
  readonly services?: readonly Class[] | undefined;
}

/** The bus and where it is served. The interceptors here apply to the services of `forFeature` too. */
export interface RootOptions extends FeatureOptions, HandlerOptions {
  /** The options of a bus that is made for each application, or a bus of your own, which can serve only one. */
  readonly bus?: BusOptions | Bus | undefined;
  /** A path before every endpoint's own, and after the global prefix. */
  readonly prefix?: string | undefined;
  /** Whether the endpoints are below the application's global prefix. They are, unless this is false. */
  readonly useGlobalPrefix?: boolean | undefined;
  /** The milliseconds that running exchanges get when the application closes, before they are cancelled. 10,000. */
  readonly closeTimeout?: number | undefined;
}

/** Options that a factory makes from other providers. */
export interface AsyncOptions<Options> {
  readonly imports?: ModuleMetadata['imports'];
  readonly inject?: FactoryProvider['inject'];
  readonly useFactory: FactoryProvider<Options>['useFactory'];
}

/** The names in `AsyncOptions`. */
export const ASYNC_OPTIONS = ['imports', 'inject', 'useFactory'];

/** The names in `FeatureOptions`. */
export const FEATURE_OPTIONS = ['services', 'in', 'out', 'inFault', 'outFault', 'features', 'context'];

/** The names in `RootOptions`. */
export const ROOT_OPTIONS = [
  ...FEATURE_OPTIONS,
  ...['bus', 'prefix', 'useGlobalPrefix', 'closeTimeout', 'publicUrl', 'trustProxy', 'basePath'],
];

const LISTS = new Set([...FEATURE_OPTIONS, 'imports', 'inject']);

/** Throws on an option that nothing would read, and on a list that is none. */
export function checkModuleOptions(method: string, options: object, known: readonly string[]): void {
  const owner = `PhasewireModule.${method}()`;
  checkOptions(owner, options, known);
  for (const [name, value] of Object.entries(options)) {
    if (LISTS.has(name) && !Array.isArray(value ?? [])) {
      throw new PhasewireError('INVALID_OPTION', `${owner} takes an array for \`${name}\``);
    }
  }
}
