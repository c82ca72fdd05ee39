import { INTERCEPTOR_OPTIONS, type InterceptorOptions } from '../chain/scope.js';
import { type Class, type Decorator, recordedValues } from '../classes/decorators.js';
import type { Exchange } from '../model.js';
import { checkOptions } from '../settings/options.js';
import type { Operation, Parameter } from './operation.js';

/** What a binding knows of an operation. */
export interface OperationOptions {
  readonly name: string;
  readonly oneWay?: boolean | undefined;
  readonly route?: string | undefined;
  /** Asked once, when first needed. */
  readonly parameters?: (() => readonly Parameter[]) | undefined;
  /** The class and method behind it, where there are any. */
  readonly target?: { readonly class: Class; readonly methodName: string } | undefined;
  readonly interceptors?: InterceptorOptions | undefined;
  /** Runs in INVOKE on a server, and gives the result or a promise of it. */
  readonly invoke?: ((exchange: Exchange) => unknown) | undefined;
}

/** Makes an operation, for a binding to give to an endpoint. */
export function createOperation(options: OperationOptions): Operation {
  return new BoundOperation(options);
}

/** An operation, with what only its endpoint needs of it. */
export class BoundOperation implements Operation {
  readonly name: string;
  readonly oneWay: boolean;
  readonly route: string | undefined;
  readonly class: Class | undefined;
  readonly methodName: string | undefined;
  readonly interceptors: InterceptorOptions;
  readonly invoke: ((exchange: Exchange) => unknown) | undefined;
  #parameters: OperationOptions['parameters'] | readonly Parameter[];
  readonly #metadata = new Map<Decorator<unknown>, unknown>();

  constructor(options: OperationOptions) {
    checkOptions(`The operation ${options.name}`, options.interceptors ?? {}, INTERCEPTOR_OPTIONS);
    this.name = options.name;
    this.oneWay = options.oneWay ?? false;
    this.route = options.route;
    this.class = options.target?.class;
    this.methodName = options.target?.methodName;
    this.interceptors = options.interceptors ?? {};
    this.invoke = options.invoke;
    this.#parameters = options.parameters;
  }

  get parameters(): readonly Parameter[] {
    if (typeof this.#parameters === 'function') this.#parameters = this.#parameters();
    return this.#parameters ?? [];
  }

  metadata<Value>(decorator: Decorator<Value>): Value | undefined {
    if (this.class && !this.#metadata.has(decorator)) {
      const values = [
        ...recordedValues(decorator, this.class),
        ...recordedValues(decorator, this.class, this.methodName),
      ];
      this.#metadata.set(decorator, values.at(-1));
    }
    return this.#metadata.get(decorator) as Value | undefined;
  }
}
