import {
  type Decorator,
  defineDecorator,
  type InterceptorSource,
  PhasewireError,
  PublishedBy,
  recordedValues,
  type ServiceClass,
} from '@phasewire/core';
import { checkIsMethod, checkOptions } from '@phasewire/core/internal';
import type { ElementDeclaration } from '@phasewire/schema';
import type { RouteDocumentation, RouteSpec } from '../route.js';
import { parametersOf } from './parameter-list.js';
import { publishRest, RESOURCE_OPTIONS, type RestResourceOptions } from './publish-rest.js';

/** A decorator for a method, standard or legacy. */
export type RouteDecorator = ((method: object, context: ClassMethodDecoratorContext) => void) &
  MethodDecorator;

type Member = string | symbol | ClassMethodDecoratorContext;

const MethodPath = defineDecorator((template: string) => template);
const Verb = defineDecorator((method: string) => method);

/** On a class, makes it a resource at a path template. On a method, gives its path below that. */
export function Path(
  template: string,
  options?: RestResourceOptions<InterceptorSource>,
): ((type: object, context: ClassDecoratorContext) => void) & ClassDecorator & RouteDecorator {
  if (typeof template !== 'string') {
    throw new PhasewireError('INVALID_DECORATOR', '@Path needs its parentheses, and takes a path');
  }
  checkOptions('@Path', options ?? {}, RESOURCE_OPTIONS);
  return (target: object, member?: Member | ClassDecoratorContext) => {
    if (member === undefined || (typeof member === 'object' && member.kind === 'class')) {
      const { readers, writers, mappers, comparator, limits } = options ?? {};
      PublishedBy({
        binding: 'rest',
        scope: options ?? {},
        publish: (bus, service) =>
          publishRest(bus, template, routesOf(service), {
            readers,
            writers,
            mappers,
            comparator,
            limits,
            ...service.scope,
          }),
      })(target, member);
      return;
    }
    checkIsMethod(target, member);
    MethodPath(template)(target, member);
    if (options) throw new PhasewireError('INVALID_OPTION', '@Path takes options on a class only');
  };
}

/** Makes a method answer an HTTP method, optionally at a path below its resource's. */
export function HttpMethod(verb: string, path?: string): RouteDecorator {
  if (typeof (path ?? '') !== 'string') {
    throw new PhasewireError(
      'INVALID_DECORATOR',
      `The decorator for ${verb} needs its parentheses, and takes a path`,
    );
  }
  return (target: object, member: Member) => {
    checkIsMethod(target, member);
    Verb(verb)(target, member);
    if (path !== undefined) MethodPath(path)(target, member);
  };
}

/** Answers GET, and HEAD. */
export const Get = (path?: string): RouteDecorator => HttpMethod('GET', path);
/** Answers POST. */
export const Post = (path?: string): RouteDecorator => HttpMethod('POST', path);
/** Answers PUT. */
export const Put = (path?: string): RouteDecorator => HttpMethod('PUT', path);
/** Answers PATCH. */
export const Patch = (path?: string): RouteDecorator => HttpMethod('PATCH', path);
/** Answers DELETE. */
export const Delete = (path?: string): RouteDecorator => HttpMethod('DELETE', path);
/** Answers HEAD, in place of the method for GET. */
export const Head = (path?: string): RouteDecorator => HttpMethod('HEAD', path);
/** Answers OPTIONS, in place of the built-in answer. */
export const Options = (path?: string): RouteDecorator => HttpMethod('OPTIONS', path);

/** The media types that a method, or each method of a class, takes. */
export const Consumes = defineDecorator((...mediaTypes: string[]) => mediaTypes);
/** The media types that a method, or each method of a class, gives. */
export const Produces = defineDecorator((...mediaTypes: string[]) => mediaTypes);
/** The element that a method's result is written as, where the reply is XML. */
export const Returns = defineDecorator((element: ElementDeclaration) => element);
/** What the OpenAPI document says of a method, or of each method of a class. */
export const Documentation = defineDecorator((documentation: RouteDocumentation) => documentation);

function routesOf(service: ServiceClass): RouteSpec[] {
  const routes = [...service.methods].flatMap(([name, interceptors]): RouteSpec[] => {
    const own = <Value>(decorator: Decorator<Value>): Value | undefined =>
      recordedValues(decorator, service.class, name).at(-1);
    const shared = <Value>(decorator: Decorator<Value>): Value | undefined =>
      own(decorator) ?? recordedValues(decorator, service.class).at(-1);
    const method = own(Verb);
    if (method === undefined) {
      if (own(MethodPath) === undefined) return [];
      throw new PhasewireError(
        'UNSUPPORTED',
        `${service.class.name}.${name} has a path but no verb. Sub-resource locators are not supported`,
      );
    }

    return [
      {
        method,
        name,
        interceptors,
        path: own(MethodPath),
        consumes: shared(Consumes),
        produces: shared(Produces),
        returns: own(Returns),
        documentation: merged(recordedValues(Documentation, service.class).at(-1), own(Documentation)),
        parameters: parametersOf(service.class, name),
        target: { class: service.class, methodName: name },
        handle: (values, exchange) => service.invoke(name, values, exchange),
      },
    ];
  });
  if (routes.length === 0) {
    throw new PhasewireError(
      'MISSING_METHOD',
      `${service.class.name} has no method with a verb such as @Get()`,
    );
  }
  return routes;
}

function merged(ofClass: RouteDocumentation = {}, own: RouteDocumentation = {}): RouteDocumentation {
  return { ...ofClass, ...own, replies: { ...ofClass.replies, ...own.replies } };
}
