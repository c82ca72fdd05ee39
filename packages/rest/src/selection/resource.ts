import {
  type Class,
  createOperation,
  type Operation,
  parseMediaType,
  type ServerEndpoint,
} from '@phasewire/core';
import type { ProviderOptions } from '../providers.js';
import { unwrapReply } from '../reply.js';
import type { ParameterSpec, RouteSpec, TextSource } from '../route.js';
import { checkRoute } from './check-route.js';
import { withoutCharset } from './media-types.js';
import { Template } from './template.js';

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
  readonly providers: ProviderOptions;
  readonly endpoint: ServerEndpoint;
}

const SCORED_SOURCES: readonly string[] = ['query', 'header', 'matrix', 'form'];

/** Checks a route, and works out what selection needs. */
export function compileRoute(base: string, spec: RouteSpec): Route {
  const { parameters = [], target, interceptors } = spec;
  const template = new Template(base, spec.path ?? '');
  const method = spec.method.toUpperCase();
  const { name = `${method} ${template.text || '/'}` } = spec;
  checkRoute(name, spec, template);
  const operation = createOperation({
    name,
    target,
    interceptors,
    route: template.text || '/',
    parameters: () => parameters.map(({ source, name: own = source }) => ({ name: own, source })),
    invoke: async (exchange) =>
      unwrapReply(await spec.handle(exchange.request.values as unknown[], exchange), exchange),
  });
  return { ...spec, method, template, parameters, scored: scoredOf(parameters), operation };
}

/** A parameter that a method takes twice counts once. */
function scoredOf(parameters: readonly ParameterSpec[]): Route['scored'] {
  const scored = new Map<string, Route['scored'][number]>();
  for (const parameter of parameters.filter(isText)) {
    const { source } = parameter;
    if (!SCORED_SOURCES.includes(source)) continue;
    const name = source === 'header' ? parameter.name.toLowerCase() : parameter.name;
    scored.set(`${source} ${name}`, { source, name, hasDefault: parameter.default !== undefined });
  }
  return [...scored.values()];
}

/** Whether a parameter's value is made of text. */
export function isText(
  parameter: ParameterSpec,
): parameter is ParameterSpec & { source: TextSource; name: string } {
  return !['body', 'part', 'exchange'].includes(parameter.source);
}

/** Equal for routes that no request can tell apart. */
export function signatureOf({ method, template, consumes, produces, scored }: Route): string {
  const sorted = (items: readonly string[] = ['*/*']): string => [...new Set(items)].sort().join();
  return [
    method,
    template.shape,
    sorted(consumes?.map((range) => parseMediaType(range).type)),
    sorted(produces?.map(withoutCharset)),
    sorted(scored.map(({ source, name, hasDefault }) => `${source} ${name} ${String(hasDefault)}`)),
  ].join('\n');
}
