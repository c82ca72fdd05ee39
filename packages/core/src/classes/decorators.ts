/// <reference types="reflect-metadata" preserve="true" />
import './reflect-metadata.cjs';
import { PhasewireError } from '../failures/errors.js';
import { isContext, lineOf, methodHolders, placeOf } from './dialects.js';

/** A class, whatever its constructor takes. */
export type Class<T = object> = abstract new (...parameters: never[]) => T;

/** A decorator for classes and methods, standard or legacy, that records a value, which `operation.metadata()` gives back. */
export interface Decorator<Value, Parameters extends unknown[] = never> {
  (
    ...parameters: Parameters
  ): (target: object, member?: string | symbol | ClassDecoratorContext | ClassMethodDecoratorContext) => void;
  /** Never set: it carries the type of the recorded value. */
  readonly recorded?: Value;
}

/** What stands for each class that has one of these decorators, on itself or on a method. */
const decorated = new WeakSet();

/**
 * Defines a decorator of your own. It records what `make` returns for its arguments, or `true` without a `make`.
 *
 * @example
 * const Roles = defineDecorator((...roles: string[]) => roles);
 */
export function defineDecorator(): Decorator<true, []>;
export function defineDecorator<Value, Parameters extends unknown[]>(
  make: (...parameters: Parameters) => Value,
): Decorator<Value, Parameters>;
export function defineDecorator(make?: (...parameters: unknown[]) => unknown): Decorator<unknown, unknown[]> {
  const decorator: Decorator<unknown, unknown[]> = (...parameters) => {
    if (make ? isDecorating(parameters) : parameters.length > 0) {
      throw new PhasewireError(
        'INVALID_DECORATOR',
        'A decorator lacks its parentheses, or has arguments that it does not take. Write @Name()',
      );
    }
    // Made now, so that a class in the place of the arguments is refused.
    const value = make ? make(...parameters) : true;
    return (target, member) => {
      const { holder, method } = placeOf(target, member);
      decorated.add(typeof holder === 'function' ? (holder.prototype as object) : holder);
      // Decorators are applied from the bottom up, and read from the top down.
      const values = [value, ...ownValues(decorator, holder, method)];
      if (method === undefined) Reflect.defineMetadata(decorator, values, holder);
      else Reflect.defineMetadata(decorator, values, holder, method);
    };
  };
  return decorator;
}

/** Whether these are what a decorator is given, and not the arguments of its factory. */
function isDecorating([target, name, descriptor]: readonly unknown[]): boolean {
  if (isContext(name) && 'addInitializer' in name) return true;
  return (
    target instanceof Object &&
    typeof name === 'string' &&
    descriptor instanceof Object &&
    'value' in descriptor &&
    Object.getOwnPropertyDescriptor(target, name)?.value === descriptor.value
  );
}

/** What a decorator recorded on a class, or on one of its methods, and on those it inherits from: the base first. */
export function recordedValues<Value>(decorator: Decorator<Value>, type: Class, method?: string): Value[] {
  const holders = method === undefined ? lineOf(type) : methodHolders(type.prototype);
  return holders.reverse().flatMap((holder) => ownValues(decorator, holder, method));
}

/** Whether an object's class, or one that it inherits from, has a decorator from `defineDecorator`. */
export function isDecorated(instance: object): boolean {
  return methodHolders(Object.getPrototypeOf(instance)).some((holder) => decorated.has(holder));
}

/** The names of a class's methods, inherited ones included. */
export function methodsOf(type: Class): string[] {
  const names = new Set<string>();
  for (const holder of lineOf(type.prototype)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (name !== 'constructor' && typeof value === 'function') names.add(name);
    }
  }
  return [...names];
}

function ownValues<Value>(decorator: Decorator<Value>, target: object, method?: string | symbol): Value[] {
  const values: unknown =
    method === undefined
      ? Reflect.getOwnMetadata(decorator, target)
      : Reflect.getOwnMetadata(decorator, target, method);
  // Only the decorator itself stores anything under this key.
  return (values ?? []) as Value[];
}
