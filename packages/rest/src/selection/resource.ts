import {
  checkOptions,
  type Class,
  type Exchange,
  type HeaderValues,
  Operation,
  PhasewireError,
  type ServerEndpoint,
} from '@phasewire/core';
import type { Providers } from '../providers.js';
import type { ParameterSpec, RouteSpec, TextSource } from '../route.js';
import { Template } from './template.js';

/** What a method returns to set the status or headers beside its value. */
export class Reply<Value = unknown> {
  constructor(
    readonly value: Value,
    readonly options: { readonly status?: number; readonly headers?: HeaderValues } = {},
  ) {
    checkOptions('Reply', options, ['status', 'headers']);
  }
}

/** A route with all that selection needs, worked out once at publish. */
export interface Route extends Omit<RouteSpec, 'parameters'> {
  readonly template: Template;
  readonly parameters: readonly ParameterSpec[];
  /** The parameters that count in a tie. */
  readonly scored: readonly {
    readonly source: TextSource;
    readonly name: string;
    readonly hasDefault: boolean;
  }[];
  readonly operation: Operation;
}

/** A class, or a set of routes, at a path. */
export interface Resource {
  readonly template: Template;
  readonly routes: readonly Route[];
  readonly class: Class | undefined;
  readonly providers: Providers;
  readonly endpoint: ServerEndpoint;
}

const SCORED_SOURCES: readonly string[] = ['query', 'header', 'matrix', 'form'];

/** Checks a route, and works out what selection needs. */
export function compileRoute(base: string, spec: RouteSpec): Route {
  const { parameters = [], target, interceptors } = spec;
  const template = new Template(base, spec.path ?? '');
  const method = spec.method.toUpperCase();
  const { name = `${method} ${template.text || '/'}` } = spec;
  checkParameters(name, parameters, template);
  const operation = new Operation({
    name,
    target,
    interceptors,
    route: template.text || '/',
    parameters: () => parameters.map(({ source, name: own = source }) => ({ name: own, source })),
    invoke: async (exchange) =>
      unwrap(await spec.handle(exchange.request.values as unknown[], exchange), exchange),
  });
  const scored = parameters.flatMap((parameter) =>
    isText(parameter) && SCORED_SOURCES.includes(parameter.source)
      ? { source: parameter.source, name: parameter.name, hasDefault: parameter.default !== undefined }
      : [],
  );
  return { ...spec, method, template, parameters, scored, operation };
}

/** Whether a parameter's value is made of text. */
export function isText(
  parameter: ParameterSpec,
): parameter is ParameterSpec & { source: TextSource; name: string } {
  return !['body', 'part', 'exchange'].includes(parameter.source);
}

function checkParameters(route: string, parameters: readonly ParameterSpec[], template: Template): void {
  const stray = parameters.find(
    ({ source, name = '' }) => source === 'path' && !template.names.includes(name),
  );
  if (stray) {
    throw new PhasewireError(
      'INVALID_OPTION',
      `${route} has the path parameter "${stray.name ?? ''}", which ${template.text} lacks`,
    );
  }
  const count = (wanted: string): number => parameters.filter(({ source }) => source === wanted).length;
  if (count('body') + Math.min(1, count('part')) > 1 || (count('part') > 0 && count('form') > 0)) {
    throw new PhasewireError('INVALID_OPTION', `${route} can take one body, or parts, or a URL-encoded form`);
  }
}

function unwrap(result: unknown, { reply }: Exchange): unknown {
  if (!(result instanceof Reply)) return result;
  reply.status = result.options.status ?? reply.status;
  reply.headers.assign(result.options.headers ?? {});
  return result.value;
}

/** Equal for routes that no request can tell apart. */
export function signatureOf({ method, template, consumes, produces, scored }: Route): string {
  const sorted = (items: readonly string[] = ['*/*']): string =>
    items
      .map((item) => item.toLowerCase())
      .sort()
      .join();
  const parameters = scored.map(
    ({ source, name, hasDefault }) =>
      `${source} ${source === 'header' ? name.toLowerCase() : name} ${String(hasDefault)}`,
  );
  return [
    method,
    template.shape,
    sorted(consumes),
    sorted(produces),
    [...new Set(parameters)].sort().join(),
  ].join('\n');
}
