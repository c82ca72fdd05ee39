import { type Exchange, type Message, parseMediaType } from '@phasewire/core';
import { pauseIfDue } from '@phasewire/core/internal';
import { convert, validate, validateContent } from '../content/convert.js';
import { FORM } from '../content/form.js';
import { readBody } from '../content/inbound.js';
import { Problem } from '../problem.js';
import type { ParameterOptions, ParameterSpec, TextSource } from '../route.js';
import type { RequestValues } from '../selection/request-values.js';
import { contentTypeOf } from '../selection/select.js';
import { collectParts, readPart } from './parts.js';

/** An item of a header's list, in which a comma between quotes does not count (RFC 9110, 5.6.1). */
const LIST_ITEM = /(?:"(?:[^"\\]|\\.)*"?|[^",])+/g;

/** The arguments of a method. The body comes last, so that a bad parameter is refused before it is read. */
export async function readArguments(
  message: Message,
  parameters: readonly ParameterSpec[],
  request: RequestValues,
): Promise<unknown[]> {
  checkForm(parameters, request);
  const values: unknown[] = [];
  for (const [index, parameter] of parameters.entries()) {
    if (parameter.source === 'exchange') values[index] = message.exchange;
    else if (parameter.source !== 'body' && parameter.source !== 'part') {
      values[index] = await readText(parameter, request, message.exchange);
    }
  }
  const partSpecs = parameters.filter((parameter) => parameter.source === 'part');
  const parts = partSpecs.length > 0 ? await collectParts(message, partSpecs) : [];
  for (const [index, parameter] of parameters.entries()) {
    if (parameter.source === 'part') values[index] = await readPart(message, parameter, parts);
    if (parameter.source !== 'body') continue;
    const body = await readBody(message, parameter.type);
    const isMissing =
      body === undefined ? parameter.required !== false : parameter.required && message.body.size === 0;
    if (isMissing) throw new Problem(400, 'The request has no body');
    values[index] =
      body === undefined
        ? undefined
        : await validateContent(body, parameter.schema, 'The body', message.exchange);
  }
  return values;
}

/** A body of another type would leave every field missing, and nobody would be told why. */
function checkForm(parameters: readonly ParameterSpec[], request: RequestValues): void {
  const takes = (wanted: string): boolean => parameters.some(({ source }) => source === wanted);
  if (takes('form') && !takes('body') && parseMediaType(contentTypeOf(request) ?? FORM).type !== FORM) {
    throw new Problem(415, `The body must be ${FORM}`);
  }
}

function itemsOf(header: string): string[] {
  return (header.match(LIST_ITEM) ?? []).map((item) => item.trim()).filter(Boolean);
}

async function readText(
  parameter: { source: TextSource; name: string } & ParameterOptions,
  request: RequestValues,
  exchange: Exchange,
): Promise<unknown> {
  const { source, name, type, schema, many, required } = parameter;
  const what = `The ${source} parameter "${name}"`;
  const found = request.all(source, name);
  // A list may come as several headers, or as one with commas.
  const texts = source === 'header' && many ? found.flatMap(itemsOf) : found;
  if (texts.length === 0) {
    if (parameter.default !== undefined) {
      return many || Array.isArray(parameter.default) ? [parameter.default].flat() : parameter.default;
    }
    if (required) throw new Problem(400, `${what} is missing`);
    if (many) return validate([], schema, what);
    return required === false ? undefined : validate(undefined, schema, what);
  }
  const values = await convertAll(
    many ? texts : texts.slice(0, 1),
    (text) => convert(text, type, what, exchange),
    source === 'form',
  );
  return validate(many ? values : values[0], schema, what);
}

/** A form's fields may be long, so they are converted in slices. Converters that wait still do so side by side. */
async function convertAll(
  texts: readonly string[],
  convertOne: (text: string) => Promise<unknown>,
  isSliced: boolean,
): Promise<unknown[]> {
  const values: Promise<unknown>[] = [];
  const failures: unknown[] = [];
  for (const text of texts) {
    if (isSliced && values.length > 0) await pauseIfDue();
    if (failures.length > 0) break;
    const value = convertOne(text);
    value.catch((error: unknown) => failures.push(error));
    values.push(value);
  }
  return Promise.all(values);
}
