import { type Class, defineDecorator, PhasewireError, recordedValues } from '@phasewire/core';
import { checkIsMethod } from '@phasewire/core/internal';
import type { ParameterSpec } from '../route.js';
import type { Param, ValuesOf } from './parameter-values.js';

/** A decorator, standard or legacy, for a method that takes these arguments. */
export interface ParamsDecorator<Values extends unknown[]> {
  (method: (...values: Values) => unknown, context: ClassMethodDecoratorContext): void;
  <Actual extends (...values: Values) => unknown>(
    prototype: object,
    method: string,
    descriptor: TypedPropertyDescriptor<Actual>,
  ): void;
}

/** What one decorator says: all of a method's parameters, or one. `target` tells an override from what it overrides. */
type Declaration = { readonly target: object } & (
  { readonly all: readonly ParameterSpec[] } | { readonly index: number; readonly spec: ParameterSpec }
);

const Declared = defineDecorator((declaration: Declaration) => declaration);
const specsByParam = new WeakMap<Param, ParameterSpec>();

/** Makes what serves both as a parameter's decorator and as an item of `@Params`. */
export function argument(spec: ParameterSpec): ParameterDecorator {
  const decorator: ParameterDecorator = (target, method, index) => {
    if (typeof index !== 'number') {
      throw new PhasewireError(
        'INVALID_DECORATOR',
        `The decorator of the ${spec.source} parameter goes on a parameter. On a method, list it in @Params()`,
      );
    }
    if (method === undefined) {
      throw new PhasewireError(
        'INVALID_OPTION',
        "A request's parameters go to methods, not to a constructor",
      );
    }
    Declared({ target, index, spec })(target, method);
  };
  specsByParam.set(decorator, spec);
  return decorator;
}

/**
 * Declares a method's parameters in their order, with standard or legacy decorators. A method whose signature disagrees
 * does not compile.
 *
 * @example
 * `@Params(PathParam('id', { type: BigInt }), Body({ schema: Book }))`
 */
export function Params<const List extends readonly Param[]>(...list: List): ParamsDecorator<ValuesOf<List>> {
  const all = list.map((param, index) => {
    const spec = specsByParam.get(param);
    if (spec) return spec;
    throw new PhasewireError(
      'INVALID_DECORATOR',
      `Item ${index + 1} of @Params is not a parameter, or parentheses are missing. Write @Params(PathParam('id'), Body())`,
    );
  });
  return (target: object, member: string | ClassMethodDecoratorContext) => {
    checkIsMethod(target, member);
    Declared({ target, all })(target, member);
  };
}

/** What the decorators say of a method's parameters. It throws on one that is not declared. */
export function parametersOf(type: Class, methodName: string): ParameterSpec[] {
  const declarations = recordedValues(Declared, type, methodName);
  checkDeclaredOnce(declarations, `${type.name}.${methodName}`);
  let specs: (ParameterSpec | undefined)[] = [];
  for (const declaration of declarations) {
    if ('all' in declaration) specs = [...declaration.all];
    else specs[declaration.index] = declaration.spec;
  }
  const method = Reflect.get(type.prototype as object, methodName) as () => unknown;
  return Array.from({ length: Math.max(method.length, specs.length) }, (_, index) => {
    const spec = specs[index];
    if (spec) return spec;
    throw new PhasewireError(
      'INVALID_DECORATOR',
      `Parameter ${index + 1} of ${type.name}.${methodName} needs a decorator, such as @Body(), @PathParam() or @ExchangeParam(), or a place in the method's @Params()`,
    );
  });
}

function checkDeclaredOnce(declarations: readonly Declaration[], where: string): void {
  const hasRival = (list: Declaration): boolean =>
    declarations.some((other) => other !== list && other.target === list.target);
  if (declarations.some((declaration) => 'all' in declaration && hasRival(declaration))) {
    throw new PhasewireError(
      'INVALID_DECORATOR',
      `${where} declares its parameters twice. List them all in one @Params(), or decorate each`,
    );
  }
}
