// The bodies of requests and replies.
import { STATUS_CODES } from 'node:http';
import { Attachment, parseMediaType } from '@phasewire/core';
import type { JsonSchema } from '@phasewire/schema';
import { XmlElement } from '@phasewire/xml';
import { simpleTypeOf } from '../content/convert.js';
import { FORM } from '../content/form.js';
import { isJson, isXml } from '../content/read.js';
import type { BodyReader } from '../providers.js';
import type { ContentOptions, PartOptions, ReplyDocumentation } from '../route.js';
import type { Route } from '../selection/resource.js';
import { isRequired, schemaOfText, textParameters } from './parameters.js';
import { anyOf, type Schemas } from './schemas.js';

/** A route, and the readers of its resource. */
export interface Described extends Route {
  readonly readers: readonly BodyReader[];
}

/** One media type of a body. */
interface Offer {
  readonly mediaType: string;
  readonly schema: JsonSchema;
  readonly encoding?: object | undefined;
}

const JSON_TYPE = 'application/json';
const BYTES: readonly unknown[] = [Attachment, Buffer, Uint8Array];
const FILE = { type: 'string', format: 'binary' };

/** The request body of routes that share a path and a verb, if any takes one. */
export function requestBodyOf(routes: readonly Described[], schemas: Schemas): object | undefined {
  const bodies = routes.map((route) => bodyOf(route, schemas));
  const offers = bodies.flatMap((body) => body?.offers ?? []);
  if (offers.length === 0) return undefined;
  return { ...(bodies.every((body) => body?.isRequired) && { required: true }), content: contentOf(offers) };
}

function bodyOf(route: Described, schemas: Schemas): { offers: Offer[]; isRequired: boolean } | undefined {
  const { parameters, consumes, readers } = route;
  const body = parameters.find((parameter) => parameter.source === 'body');
  const parts = parameters.filter((parameter) => parameter.source === 'part');
  const fields = textParameters(route, 'form');
  if (parts.length > 0) {
    const named = consumes?.filter((type) => /^multipart\/\w/i.test(type)) ?? [];
    const form = formOf(parts, schemas);
    const mediaTypes = named.length > 0 ? named : ['multipart/form-data'];
    return { offers: mediaTypes.map((mediaType) => ({ mediaType, ...form })), isRequired: true };
  }
  if (fields.length > 0 && !body) {
    const schema = objectOf(
      fields.map((field) => [field.name, schemaOfText(field, schemas), isRequired(field)]),
    );
    return { offers: [{ mediaType: FORM, schema }], isRequired: fields.some(isRequired) };
  }
  if (!body) {
    return consumes && !['GET', 'HEAD', 'DELETE'].includes(route.method) ? open(consumes) : undefined;
  }
  const own = readers.filter(({ type }) => type === body.type);
  const mediaTypes =
    consumes ?? (own.length > 0 ? own.flatMap(({ mediaTypes = ['*/*'] }) => mediaTypes) : usualTypes(body));
  const schema = own.length > 0 ? {} : schemaOfContent(body, 'input', schemas);
  const mayBeEmpty = own.length > 0 || body.type === String || BYTES.includes(body.type);
  return {
    offers: mediaTypes.map((mediaType) => ({ mediaType, schema })),
    isRequired: body.required ?? !mayBeEmpty,
  };
}

function open(mediaTypes: readonly string[]): { offers: Offer[]; isRequired: boolean } {
  return { offers: mediaTypes.map((mediaType) => ({ mediaType, schema: {} })), isRequired: false };
}

function usualTypes({ type, schema }: ContentOptions): string[] {
  if (type === undefined) return schema ? [JSON_TYPE] : [JSON_TYPE, '*/*'];
  if (type === Object) return [JSON_TYPE, FORM];
  if (type === URLSearchParams) return [FORM];
  if (type === String || simpleTypeOf(type)) return ['text/plain'];
  if (BYTES.includes(type)) return ['application/octet-stream'];
  const isElement = typeof type === 'object' && 'name' in type && !('kind' in type);
  return type === XmlElement || isElement ? ['application/xml'] : [JSON_TYPE];
}

function schemaOfContent(
  { type, schema }: ContentOptions,
  side: 'input' | 'output',
  schemas: Schemas,
): JsonSchema {
  if (BYTES.includes(type)) return FILE;
  const typed = schemas.ofType(simpleTypeOf(type) ?? type);
  return typed ?? schemas.ofValidator(schema, side) ?? (type === String ? { type: 'string' } : {});
}

function formOf(
  parts: readonly ({ name?: string | undefined } & PartOptions)[],
  schemas: Schemas,
): Omit<Offer, 'mediaType'> {
  const named = parts.flatMap(({ name, ...part }) => (name === undefined ? [] : [{ name, ...part }]));
  const schema = objectOf(
    named.map(({ name, type, schema: validator, streaming, many = false, required = !many }) => {
      const content = {
        type: type ?? (streaming ? Attachment : undefined),
        schema: many ? undefined : validator,
      };
      const item = schemaOfContent(content, 'input', schemas);
      const checked =
        many && !BYTES.includes(content.type) ? schemas.ofValidator(validator, 'input') : undefined;
      return [name, many ? (checked ?? { type: 'array', items: item }) : item, required];
    }),
  );
  const encodings = named.flatMap(({ name, mediaType, type }) => {
    const usual = type === XmlElement || typeof type === 'object' ? usualTypes({ type }) : [];
    const contentType = mediaType ?? usual.find((one) => isJson(one) || isXml(one));
    return contentType === undefined ? [] : [[name, { contentType }] as const];
  });
  return { schema, encoding: encodings.length > 0 ? Object.fromEntries(encodings) : undefined };
}

function objectOf(
  members: readonly (readonly [name: string, schema: JsonSchema, isRequired: boolean])[],
): JsonSchema {
  const required = [...new Set(members.filter(([, , isNeeded]) => isNeeded).map(([name]) => name))];
  const properties = Object.fromEntries(members.map(([name, schema]) => [name, schema]));
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

function contentOf(offers: readonly Offer[]): object {
  const typeOf = ({ mediaType }: Offer): string => parseMediaType(mediaType).type;
  return Object.fromEntries(
    [...new Set(offers.map(typeOf))].map((type) => {
      const own = offers.filter((offer) => typeOf(offer) === type);
      const encoding = own.find((offer) => offer.encoding)?.encoding;
      return [type, { schema: anyOf(own.map(({ schema }) => schema)), ...(encoding && { encoding }) }];
    }),
  );
}

/** The replies of routes that share a path and a verb. A status that nobody has named is some success, or a problem. */
export function responsesOf(routes: readonly Route[], schemas: Schemas): object {
  const problem = [{ mediaType: 'application/problem+json', schema: schemas.problem }];
  const replies = routes.flatMap((route) =>
    repliesOf(route).map(([status, reply]) => {
      const isProblem = status === 'default' || (Number(status) >= 400 && !reply.type && !reply.schema);
      const offers = isProblem ? problem : offersOf(route, status, reply, schemas);
      return { status, description: reply.description, offers };
    }),
  );
  return Object.fromEntries(
    [...new Set(replies.map(({ status }) => status))].map((status) => {
      const own = replies.filter((reply) => reply.status === status);
      const offers = own.flatMap((reply) => reply.offers);
      const description =
        own.find((reply) => reply.description)?.description ?? STATUS_CODES[status] ?? 'Success';
      return [status, { description, ...(offers.length > 0 && { content: contentOf(offers) }) }];
    }),
  );
}

function repliesOf({ documentation, parameters }: Route): [string, ReplyDocumentation][] {
  const named = documentation?.replies ?? {};
  const hasSuccess = Object.keys(named).some((status) => Number(status) < 400);
  const hasInput = parameters.some(({ source }) => source !== 'exchange');
  return Object.entries<ReplyDocumentation>({
    ...(!hasSuccess && { '2XX': {} }),
    ...(hasInput && { 400: {} }),
    ...named,
    default: { description: 'A problem' },
  });
}

function offersOf(route: Route, status: string, reply: ReplyDocumentation, schemas: Schemas): Offer[] {
  const { produces, returns, method } = route;
  const isDescribed = reply.type !== undefined || reply.schema !== undefined;
  const isEmpty = ['204', '205'].includes(status) || (status.startsWith('3') && !isDescribed);
  if (isEmpty || method === 'HEAD') return [];
  const isFailure = Number(status) >= 400;
  const usual = isDescribed ? usualTypes(reply) : returns ? ['application/xml', JSON_TYPE] : ['*/*'];
  const mediaTypes = reply.mediaTypes ?? (isFailure ? ['application/problem+json'] : (produces ?? usual));
  return mediaTypes.map((mediaType) => {
    const { type } = parseMediaType(mediaType);
    const content = isDescribed ? reply : { type: isJson(type) || isXml(type) ? returns : undefined };
    return { mediaType, schema: schemaOfContent(content, 'output', schemas) };
  });
}
