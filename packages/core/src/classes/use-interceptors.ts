import { checkScope, INTERCEPTOR_OPTIONS, type InterceptorOptions } from '../chain/scope.js';
import type { Interceptor } from '../model.js';
import { checkOptions } from '../settings/options.js';
import { type Class, defineDecorator } from './decorators.js';

/** An interceptor, or a class to make one from. */
export type InterceptorSource = Interceptor | Class<Interceptor>;

/**
 * Attaches interceptors and features to a service class, or to the operation of one method. Those of a base class
 * or an overridden method apply too.
 */
export const UseInterceptors = defineDecorator((interceptors: InterceptorOptions<InterceptorSource>) => {
  checkOptions('@UseInterceptors', interceptors, INTERCEPTOR_OPTIONS);
  checkScope('@UseInterceptors', interceptors);
  return interceptors;
});
