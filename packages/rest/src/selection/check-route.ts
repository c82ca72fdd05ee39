import { parseMediaType, PhasewireError } from '@phasewire/core';
import { checkOptions, withoutUndefined } from '@phasewire/core/internal';
import { simpleTypeOf } from '../content/convert.js';
import type { ParameterSpec, ReplyDocumentation, RouteSpec } from '../route.js';
import type { Template } from './template.js';

const ROUTE_OPTIONS = [
  'method',
  'path',
  'name',
  'consumes',
  'produces',
  'returns',
  'parameters',
  'documentation',
  'interceptors',
  'target',
  'handle',
];
const DOCUMENTATION = ['operationId', 'summary', 'description', 'tags', 'deprecated', 'hidden', 'replies'];
const TEXT_OPTIONS = ['name', 'type', 'schema', 'default', 'many', 'required'];
const OPTIONS_BY_SOURCE = new Map([
  ...['path', 'query', 'header', 'cookie', 'matrix', 'form'].map((source): [string, string[]] => [
    source,
    TEXT_OPTIONS,
  ]),
  ['body', ['type', 'schema', 'required']],
  ['part', ['name', 'type', 'schema', 'required', 'many', 'mediaType', 'streaming']],
  ['exchange', []],
]);
const MEDIA_RANGE = /^(?:\*\/\*|[\w!#$&^.+-]+\/(?:\*|[\w!#$&^.+-]+))$/;

/** Throws, at publish, on what a route asks for that could never take effect. */
export function checkRoute(name: string, spec: RouteSpec, template: Template): void {
  checkOptions(name, spec, ROUTE_OPTIONS);
  const { parameters = [], consumes = [], produces = [] } = spec;
  for (const parameter of parameters) {
    const known = OPTIONS_BY_SOURCE.get(parameter.source);
    if (known) checkOptions(`A parameter of ${name}`, withoutUndefined(parameter), ['source', ...known]);
  }
  checkOptions(`The documentation of ${name}`, spec.documentation ?? {}, DOCUMENTATION);
  const replies = Object.entries(spec.documentation?.replies ?? {});
  for (const [status, reply] of replies) {
    checkOptions(`The reply ${status} of ${name}`, reply, ['description', 'type', 'schema', 'mediaTypes']);
  }
  const flaw = [
    ...replies.map(([status, reply]) => replyFlaw(status, reply)),
    ...[...consumes, ...produces].map(mediaTypeFlaw),
    ...parameters.map((parameter) => parameterFlaw(parameter, template)),
    contentFlaw(parameters),
  ].find(Boolean);
  if (flaw !== undefined) throw new PhasewireError('INVALID_OPTION', `${name} ${flaw}`);
}

function mediaTypeFlaw(range: string | undefined): string | undefined {
  if (range === undefined || MEDIA_RANGE.test(parseMediaType(range).type)) return undefined;
  return `names "${range}", which is not one media type or range, such as text/csv or text/*`;
}

function replyFlaw(
  status: string,
  { type, schema, mediaTypes = [] }: ReplyDocumentation,
): string | undefined {
  if (!/^[1-5]\d\d$/.test(status)) return `documents the reply "${status}", which is no HTTP status`;
  if (schema && !('~standard' in schema)) return 'has a `schema` that is no Standard Schema';
  if (type && '~standard' in type) {
    return `has a validator as the \`type\` of its reply ${status}. It goes in \`schema\``;
  }
  return mediaTypes.map(mediaTypeFlaw).find(Boolean);
}

function parameterFlaw(parameter: ParameterSpec, template: Template): string | undefined {
  if (!OPTIONS_BY_SOURCE.has(parameter.source)) {
    return `has a parameter of the unknown source "${parameter.source}"`;
  }
  if (parameter.source === 'exchange') return undefined;
  if (parameter.schema && !('~standard' in parameter.schema)) {
    return 'has a `schema` that is no Standard Schema';
  }
  if (parameter.source === 'body') return undefined;
  if (parameter.source === 'part') return mediaTypeFlaw(parameter.mediaType);
  const { source, name, type, required } = parameter;
  const has = `has the ${source} parameter "${name}"`;
  if (source === 'path' && !template.names.includes(name)) return `${has}, which ${template.text} lacks`;
  if (type && typeof type !== 'function' && !simpleTypeOf(type)) {
    return `${has}, whose \`type\` is neither a simple type nor a function. A validator goes in \`schema\``;
  }
  const isAlwaysThere = required === true || source === 'path';
  return isAlwaysThere && parameter.default !== undefined
    ? `${has}, which is required and so has no default`
    : undefined;
}

function contentFlaw(parameters: readonly ParameterSpec[]): string | undefined {
  const count = (wanted: string): number => parameters.filter(({ source }) => source === wanted).length;
  const parts = parameters.filter((parameter) => parameter.source === 'part');
  if (count('body') > 1 || (parts.length > 0 && count('body') + count('form') > 0)) {
    return 'can take one body, or parts, or a URL-encoded form';
  }
  if (
    parts.some(({ streaming }) => streaming) &&
    parts.some(({ name, many }) => name === undefined || many)
  ) {
    return 'cannot stream a part and take `many` or all parts, which are known only at the end';
  }
  return undefined;
}
