import { Attachment, Key, type Message, parseMediaType } from '@phasewire/core';
import type { MultipartReader } from '@phasewire/mime';
import { convert, validate } from '../content/convert.js';
import { openParts, readBody } from '../content/inbound.js';
import { partName } from '../content/multipart-body.js';
import { readContent, usualType } from '../content/read.js';
import { Problem } from '../problem.js';
import type { ParameterOptions, ParameterSpec, PartOptions, TextSource } from '../route.js';
import { fitOf } from '../selection/media-types.js';
import type { RequestValues } from '../selection/request-values.js';

/** On an exchange whose request is multipart. */
export const PARTS = new Key<MultipartReader>('multipart reader');

/** The arguments of a method. The body comes last, so that a bad parameter is refused before it is read. */
export async function readArguments(
  message: Message,
  parameters: readonly ParameterSpec[],
  request: RequestValues,
): Promise<unknown[]> {
  const values: unknown[] = [];
  for (const [index, parameter] of parameters.entries()) {
    if (parameter.source === 'exchange') values[index] = message.exchange;
    else if (parameter.source !== 'body' && parameter.source !== 'part') {
      values[index] = await readText(parameter, request);
    }
  }
  const partSpecs = parameters.filter((parameter) => parameter.source === 'part');
  const parts = partSpecs.length > 0 ? await collectParts(message, partSpecs) : [];
  for (const [index, parameter] of parameters.entries()) {
    if (parameter.source === 'part') values[index] = await readPart(message, parameter, parts);
    if (parameter.source !== 'body') continue;
    const body = await readBody(message, parameter.type);
    if (body === undefined && parameter.required !== false) throw new Problem(400, 'The request has no body');
    values[index] = body === undefined ? undefined : await validate(body, parameter.schema, 'The body');
  }
  return values;
}

async function readText(
  parameter: { source: TextSource; name: string } & ParameterOptions,
  request: RequestValues,
): Promise<unknown> {
  const { source, name, type, schema, many, required } = parameter;
  const what = `The ${source} parameter "${name}"`;
  const found = request.all(source, name);
  // A list may come as several headers, or as one with commas.
  const texts =
    source === 'header' && many ? found.flatMap((text) => text.split(',').map((item) => item.trim())) : found;
  if (texts.length === 0) {
    if (parameter.default !== undefined) {
      return Array.isArray(parameter.default) ? [...(parameter.default as unknown[])] : parameter.default;
    }
    if (required) throw new Problem(400, `${what} is missing`);
    return many ? validate([], schema, what) : undefined;
  }
  const values = await Promise.all(
    (many ? texts : texts.slice(0, 1)).map((text) => convert(text, type, what)),
  );
  return validate(many ? values : values[0], schema, what);
}

/** Reads to the end, so that each part has a size and the form is known to be whole, unless a part asks to stream. */
async function collectParts(
  message: Message,
  specs: readonly ({ name?: string | undefined } & PartOptions)[],
): Promise<Attachment[]> {
  if (!parseMediaType(message.headers.get('content-type')).type.startsWith('multipart/')) {
    throw new Problem(415, 'The body must be multipart');
  }
  const reader = await openParts(message);
  message.exchange.set(PARTS, reader);
  const mayStopEarly =
    specs.some(({ streaming }) => streaming) && specs.every(({ name, many }) => name !== undefined && !many);
  const awaited = new Set(specs.map(({ name }) => name));
  const parts = [];
  for await (const part of reader.attachments) {
    const name = partName(part);
    if (specs.some((spec) => spec.name === undefined || spec.name === name)) parts.push(part);
    else await part.dispose();
    awaited.delete(name);
    if (mayStopEarly && awaited.size === 0) break;
  }
  return parts;
}

async function readPart(
  { exchange }: Message,
  spec: { name?: string | undefined } & PartOptions,
  parts: readonly Attachment[],
): Promise<unknown> {
  const { name, type, schema, mediaType, many = name === undefined, required = !many } = spec;
  const what = name === undefined ? 'A part' : `The part "${name}"`;
  const found = parts.filter(
    (part) => name === undefined || (partName(part) === name && !isEmptyFileInput(part)),
  );
  if (found.length === 0 && required) throw new Problem(400, `${what} is missing`);
  if (found.length > 1 && !many) throw new Problem(400, `${what} appears more than once`);
  const values = [];
  for (const part of found) {
    // RFC 7578, 4.4: a part without a type is text.
    const contentType = part.headers.get('content-type') ?? 'text/plain';
    if (mediaType !== undefined && fitOf([mediaType], contentType) < 0) {
      throw new Problem(415, `${what} must be ${mediaType}, not ${contentType}`);
    }
    const isFile = name === undefined || part.fileName !== undefined || usualType(contentType) === Buffer;
    values.push(
      await readContent(part, type ?? (isFile ? Attachment : usualType(contentType)), what, exchange),
    );
  }
  return many
    ? validate(values, schema, what)
    : values.length === 0
      ? undefined
      : validate(values[0], schema, what);
}

/** What a browser sends for a file input in which nothing was chosen. */
function isEmptyFileInput(part: Attachment): boolean {
  return part.fileName === '' && part.size === 0;
}
