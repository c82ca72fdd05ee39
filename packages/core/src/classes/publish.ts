import type { Bus } from '../bus.js';
import { CHAIN_NAMES, forEachChain } from '../chain/chain-description.js';
import { checkScope, type InterceptorOptions, SCOPE_OPTIONS, type ScopeOptions } from '../chain/scope.js';
import { checkContext } from '../settings/context.js';
import type { ServerEndpoint } from '../endpoints/routes.js';
import { PhasewireError } from '../failures/errors.js';
import type { Exchange, Interceptor } from '../model.js';
import { checkOptions } from '../settings/options.js';
import { type Class, defineDecorator, methodsOf, recordedValues } from './decorators.js';
import { type InterceptorSource, UseInterceptors } from './use-interceptors.js';

/** Where the instances of a service class and of interceptor classes come from. */
export interface InstanceProvider {
  /** Gives `use` the instance that serves this exchange, and returns what `use` returns. */
  withService(exchange: Exchange, use: (instance: object) => unknown): unknown;
  interceptor(type: Class<Interceptor>): Interceptor | Promise<Interceptor>;
}

/** A decorated class, as a binding gets it to publish. */
export interface ServiceClass {
  readonly class: Class;
  /** From the options of `publish`, from `@UseInterceptors` on the class, and from the binding's decorator. */
  readonly scope: ScopeOptions;
  /** Each method, with what `@UseInterceptors` gave it. */
  readonly methods: ReadonlyMap<string, InterceptorOptions>;
  invoke(method: string, parameters: readonly unknown[], exchange: Exchange): unknown;
}

/** How one binding publishes a class. */
export interface Publisher {
  /** A class is published once for each binding. A subclass's publisher takes the place of its base's. */
  readonly binding: string;
  /** What the binding's decorator attaches. */
  readonly scope: ScopeOptions<InterceptorSource>;
  publish(bus: Bus, service: ServiceClass): ServerEndpoint[];
}

/** How a binding's class decorator, such as `@WebService`, says how to publish the class. */
export const PublishedBy = defineDecorator((publisher: Publisher) => publisher);

/** Publishes an instance of a decorated class. Interceptor classes are constructed once, without arguments. */
export function publish(
  bus: Bus,
  service: object,
  options: ScopeOptions<InterceptorSource> = {},
): Promise<ServerEndpoint[]> {
  if (typeof service === 'function') {
    throw new PhasewireError(
      'NOT_A_SERVICE',
      `publish() takes an instance of ${service.name}, not the class`,
    );
  }
  const made = new Map<Class<Interceptor>, Interceptor>();
  const provider: InstanceProvider = {
    withService: (_exchange, use) => use(service),
    interceptor(type) {
      if (type.length > 0) {
        throw new PhasewireError(
          'INVALID_INTERCEPTOR',
          `${type.name} takes arguments. Pass an instance, or use a container`,
        );
      }
      const interceptor = made.get(type) ?? (Reflect.construct(type, []) as Interceptor);
      made.set(type, interceptor);
      return interceptor;
    },
  };
  return publishClass(bus, service.constructor as Class, provider, options);
}

/** Publishes a decorated class with instances from elsewhere. This is what a container's adapter calls. */
export async function publishClass(
  bus: Bus,
  type: Class,
  provider: InstanceProvider,
  options: ScopeOptions<InterceptorSource> = {},
): Promise<ServerEndpoint[]> {
  checkOptions('Publishing', options, SCOPE_OPTIONS);
  const publishers = new Map(recordedValues(PublishedBy, type).map((found) => [found.binding, found]));
  if (publishers.size === 0) {
    throw new PhasewireError(
      'NOT_A_SERVICE',
      `${type.name} is not a service: it needs a decorator such as @WebService`,
    );
  }
  const methods = new Map<string, InterceptorOptions>();
  for (const method of methodsOf(type)) {
    methods.set(method, await resolve(recordedValues(UseInterceptors, type, method), provider));
  }
  const invoke: ServiceClass['invoke'] = (method, parameters, exchange) =>
    provider.withService(exchange, (instance) =>
      Reflect.apply(Reflect.get(instance, method) as () => unknown, instance, parameters),
    );
  const endpoints = [];
  for (const publisher of publishers.values()) {
    const interceptors = await resolve(
      [options, ...recordedValues(UseInterceptors, type), publisher.scope],
      provider,
    );
    const context = [...checkContext(options.context), ...checkContext(publisher.scope.context)];
    endpoints.push(
      ...publisher.publish(bus, { class: type, scope: { ...interceptors, context }, methods, invoke }),
    );
  }
  return endpoints;
}

async function resolve(
  scopes: readonly InterceptorOptions<InterceptorSource>[],
  provider: InstanceProvider,
): Promise<InterceptorOptions> {
  const chains = forEachChain((): Interceptor[] => []);
  for (const scope of scopes) checkScope('a service', scope);
  for (const chain of CHAIN_NAMES) {
    // An overriding method may repeat what it inherits.
    for (const source of new Set(scopes.flatMap((scope) => scope[chain] ?? []))) {
      chains[chain].push(typeof source === 'function' ? await provider.interceptor(source) : source);
    }
  }
  return { ...chains, features: [...new Set(scopes.flatMap((scope) => scope.features ?? []))] };
}
