import { type Class, type Decorator, recordedValues } from './decorators.js';
import type { Exchange } from './exchange.js';
import type { InterceptorOptions } from './interceptor.js';

/** One of the values that an operation takes. */
export interface Parameter {
  readonly name: string;
  /** Where in a request it travels, such as `body` or `header`. */
  readonly source: string;
}

/** What a binding knows of an operation. */
export interface OperationOptions {
  readonly name: string;
  readonly oneWay?: boolean | undefined;
  readonly route?: string | undefined;
  /** Asked once, when first needed. */
  readonly parameters?: (() => readonly Parameter[]) | undefined;
  /** The class and method behind it, where there are any. */
  readonly target?: { readonly class: Class; readonly method: string } | undefined;
  readonly interceptors?: InterceptorOptions | undefined;
  /** Runs in INVOKE on a server, and gives the result or a promise of it. */
  readonly invoke?: ((exchange: Exchange) => unknown) | undefined;
}

/** The target of an exchange, alike for every binding. */
export class Operation {
  readonly name: string;
  /** Whether it has no reply. */
  readonly oneWay: boolean;
  /** The path template of a REST method. */
  readonly route: string | undefined;
  /** The class that implements it, on a server that publishes one. */
  readonly class: Class | undefined;
  /** The name of the method in that class. */
  readonly method: string | undefined;
  readonly interceptors: InterceptorOptions;
  readonly invoke: ((exchange: Exchange) => unknown) | undefined;
  #parameters: OperationOptions['parameters'] | readonly Parameter[];
  readonly #metadata = new Map<Decorator<unknown>, unknown>();

  constructor(options: OperationOptions) {
    this.name = options.name;
    this.oneWay = options.oneWay ?? false;
    this.route = options.route;
    this.class = options.target?.class;
    this.method = options.target?.method;
    this.interceptors = options.interceptors ?? {};
    this.invoke = options.invoke;
    this.#parameters = options.parameters;
  }

  get parameters(): readonly Parameter[] {
    if (typeof this.#parameters === 'function') this.#parameters = this.#parameters();
    return this.#parameters ?? [];
  }

  /** What a decorator recorded on the method, or else on the class. Inherited ones count, and the nearest wins. */
  metadata<Value>(decorator: Decorator<Value>): Value | undefined {
    if (this.class && !this.#metadata.has(decorator)) {
      const values = [
        ...recordedValues(decorator, this.class),
        ...recordedValues(decorator, this.class, this.method),
      ];
      this.#metadata.set(decorator, values.at(-1));
    }
    return this.#metadata.get(decorator) as Value | undefined;
  }
}
