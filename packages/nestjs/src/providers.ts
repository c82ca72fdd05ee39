import { Scope, type Type } from '@nestjs/common';
import { type ContextId, ContextIdFactory, type ModuleRef } from '@nestjs/core';
import {
  type Class,
  type Exchange,
  type InstanceProvider,
  type Interceptor,
  Key,
  PhasewireError,
} from '@phasewire/core';
import { fastifyRequestOf } from '@phasewire/fastify';
import { HttpRequest } from '@phasewire/http';

const ANY_MODULE = { strict: false };
const NestContext = new Key<ContextId>('NestContext');

/** Takes services and interceptors from Nest. One that is not shared gets an instance for each exchange. */
export class Providers {
  readonly #modules: ModuleRef;
  readonly #interceptors = new Map<Class<Interceptor>, Promise<Interceptor>>();

  constructor(modules: ModuleRef) {
    this.#modules = modules;
  }

  /** Where one service class, and the interceptor classes that it names, get their instances. */
  for(service: Class): InstanceProvider {
    const shared = this.#shared(service);
    return {
      withService: (exchange, use) => (shared ? use(shared) : this.#resolve(service, exchange).then(use)),
      interceptor: (type) => {
        const interceptor = this.#interceptors.get(type) ?? this.#interceptor(type);
        this.#interceptors.set(type, interceptor);
        return interceptor;
      },
    };
  }

  /** Undefined for a transient or request-scoped provider, and for one that depends on the request. */
  #shared<T>(type: Class<T>): T | undefined {
    let scope;
    try {
      ({ scope } = this.#modules.introspect(type as Type<T>));
    } catch (cause) {
      const message = `${type.name} is not a provider. Add it to the \`providers\` of a module`;
      throw new PhasewireError('INVALID_OPTION', message, { cause });
    }
    return scope === Scope.DEFAULT ? this.#modules.get<T>(type, ANY_MODULE) : undefined;
  }

  #resolve<T>(type: Class<T>, exchange: Exchange): Promise<T> {
    const context = exchange.get(NestContext) ?? this.#contextOf(exchange);
    exchange.set(NestContext, context);
    return this.#modules.resolve<T>(type, context, ANY_MODULE);
  }

  /** `REQUEST` is what a controller would get, and the instances are those that the request's middleware has had. */
  #contextOf(exchange: Exchange): ContextId {
    const request =
      fastifyRequestOf(exchange) ?? exchange.get(HttpRequest) ?? standIn(exchange.request.headers);
    const context = ContextIdFactory.getByRequest(request);
    this.#modules.registerRequestByContextId(Object.assign(request, context.payload), context);
    return context;
  }

  async #interceptor(type: Class<Interceptor>): Promise<Interceptor> {
    const shared = this.#shared(type);
    if (shared) return shared;
    const { id, phase, before, after, replaces, understands } = await this.#sample(type);
    const own = new Key<Interceptor>(type.name);
    const handleMessage: Interceptor['handleMessage'] = async (message) => {
      const made = message.exchange.get(own) ?? (await this.#resolve(type, message.exchange));
      message.exchange.set(own, made);
      await made.handleMessage(message);
    };
    const handleFault: Interceptor['handleFault'] = (message, error) =>
      message.exchange.get(own)?.handleFault?.(message, error);
    return { id, phase, before, after, replaces, understands, handleMessage, handleFault };
  }

  /** Chains are sorted before any request comes, so one instance is made only to tell its place. */
  async #sample(type: Class<Interceptor>): Promise<Interceptor> {
    const context = ContextIdFactory.create();
    this.#modules.registerRequestByContextId(standIn([]), context);
    try {
      return await this.#modules.resolve<Interceptor>(type, context, ANY_MODULE);
    } catch (cause) {
      // A dependency may insist on a real request, as one that picks a tenant's database does.
      return withoutDependencies(type, cause);
    }
  }
}

function standIn(headers: Iterable<[name: string, value: string]>): object {
  return { headers: Object.fromEntries([...headers].map(([name, value]) => [name.toLowerCase(), value])) };
}

function withoutDependencies(type: Class<Interceptor>, cause: unknown): Interceptor {
  try {
    return Reflect.construct(type, []) as Interceptor;
  } catch {
    throw new PhasewireError(
      'INVALID_INTERCEPTOR',
      `${type.name} is made once without a request, to learn its phase, and that failed. Use the request in handleMessage(), and not in the constructor`,
      { cause },
    );
  }
}
