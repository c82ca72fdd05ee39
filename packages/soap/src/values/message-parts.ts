import { type Attachment, type Exchange, type Message, PhasewireError } from '@phasewire/core';
import {
  disposeAfterSending,
  percentDecoded,
  suggest,
  uniqueId,
  withoutUndefined,
  type Work,
} from '@phasewire/core/internal';
import { ValueError } from '@phasewire/schema';
import {
  at,
  type DecodeOptions,
  type Encoding,
  readTreeValue,
  toAttachment,
} from '@phasewire/schema/internal';
import type { MessageDefinition } from '@phasewire/wsdl';
import { XmlElement } from '@phasewire/xml';
import { followingReferences } from './literal-references.js';
import { isNamed } from './literal-payload.js';
import { protocolOf } from '../envelope/protocol.js';

type Parts = Readonly<Record<string, unknown>>;

/** A message's values by where they travel. */
export interface SplitValues {
  readonly body: unknown;
  readonly headers: Parts;
  readonly attachments: Parts;
}

/** Takes `$headers` and `$attachments` out of the values of a message that has such parts. */
export function splitValues(definition: MessageDefinition | undefined, values: unknown): SplitValues {
  const hasParts = definition && definition.headers.length + definition.attachments.length > 0;
  if (!hasParts || typeof values !== 'object' || values === null || values instanceof XmlElement) {
    return { body: values, headers: {}, attachments: {} };
  }
  const { $headers = {}, $attachments = {}, ...body } = values as Parts;
  return {
    body: withLaterValues(body, values),
    headers: checkParts('$headers', $headers, definition.headers),
    attachments: checkParts('$attachments', $attachments, definition.attachments),
  };
}

/** A message's values, with those of some shared header parts that it has a place for and no value of its own. */
export function withHeaderParts(
  values: unknown,
  definition: MessageDefinition | undefined,
  shared: object | undefined,
): unknown {
  if (!shared || !definition?.headers.length || typeof (values ?? {}) !== 'object') return values;
  const fitting = Object.entries(shared).filter(
    ([key, value]) => value !== undefined && definition.headers.some(({ name }) => name === key),
  );
  if (fitting.length === 0) return values;
  if (values instanceof XmlElement) {
    throw new PhasewireError(
      'UNSUPPORTED',
      'headerParts cannot go with an input that is XML. Give values, or use dispatch() with soapHeaders',
    );
  }
  const { $headers = {}, ...others } = (values ?? {}) as Parts;
  const headers = { ...Object.fromEntries(fitting), ...checkParts('$headers', $headers, definition.headers) };
  return withLaterValues({ ...others, $headers: headers }, values ?? {});
}

/** Values that follow rows which are still arriving cannot be copied yet, so a copy asks the original for them. */
function withLaterValues(copy: object, original: object): object {
  for (const key of Object.getOwnPropertyNames(original)) {
    if (Object.prototype.propertyIsEnumerable.call(original, key)) continue;
    Object.defineProperty(copy, key, { get: (): unknown => Reflect.get(original, key) });
  }
  return copy;
}

function checkParts(key: string, given: unknown, declared: readonly { name: string }[]): Parts {
  if (typeof given !== 'object' || given === null) throw at(new ValueError('expected an object'), key);
  const names = declared.map(({ name }) => name);
  // Any object's properties are unknown values.
  const parts = withoutUndefined(given as Parts);
  const unknown = Object.keys(parts).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw at(new ValueError(`the operation has no such part. ${suggest(unknown, names)}`), key, unknown);
  }
  return parts;
}

/** Writes the header parts that have values. */
export function* writeHeaderParts(definition: MessageDefinition, headers: Parts, encoding: Encoding): Work {
  for (const { name, element } of definition.headers) {
    try {
      if (Object.hasOwn(headers, name)) yield* encoding.writeElement(element, headers[name]);
    } catch (error) {
      throw at(error, '$headers', name);
    }
  }
}

/** The values of the header parts that are among some headers. Undefined if none is. */
export function* readHeaderParts(
  definition: MessageDefinition,
  headers: readonly XmlElement[],
  exchange: Exchange,
  options: DecodeOptions,
): Work<Parts | undefined> {
  const taken = new Set<XmlElement>();
  const entries: [string, unknown][] = [];
  for (const { name, element } of definition.headers) {
    const header = headers.find(
      (candidate) => isNamed(candidate, element.name, options) && !taken.has(candidate),
    );
    if (!header) continue;
    taken.add(header);
    // SOAP's attributes are the envelope's, and would otherwise land in `$attributes`.
    const attributes = header.attributes.filter(({ namespace }) => !protocolOf(namespace));
    try {
      const read = (given: DecodeOptions): Work<unknown> =>
        readTreeValue(element, header, given, { attributes, scope: header.scope });
      entries.push([
        name,
        yield* followingReferences(exchange, within(`$headers.${name}`, options), () => header, read),
      ]);
    } catch (error) {
      throw at(error, '$headers', name);
    }
  }
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Options whose deviations have a path in front of their own. */
function within(path: string, options: DecodeOptions): DecodeOptions {
  const onDeviation: DecodeOptions['onDeviation'] = (kind, describe) =>
    options.onDeviation?.(kind, () => {
      const words = describe();
      return { ...words, path: words.path === '' ? path : `${path}.${words.path}` };
    });
  return { ...options, onDeviation };
}

/** Adds MIME-bound parts, with the Content-IDs of the WS-I Attachments Profile (3.8). */
export function attachMimeParts(definition: MessageDefinition, attachments: Parts, message: Message): void {
  for (const { name, contentType } of definition.attachments.filter((part) =>
    Object.hasOwn(attachments, part.name),
  )) {
    try {
      const content = toAttachment(attachments[name]);
      content.assumeType(contentType);
      const label = content.isReady
        ? { headers: content.headers, contentType: content.contentType }
        : { contentType };
      message.attachments.add(content, {
        ...label,
        id: `${encodeURIComponent(name)}=${uniqueId()}@phasewire`,
        size: content.size,
      });
      disposeAfterSending(message.exchange, content);
    } catch (error) {
      throw at(error, '$attachments', name);
    }
  }
}

/** Finds MIME-bound parts by the names in their Content-IDs. Those of a sender that gives none are taken in order. */
export async function findMimeParts(
  definition: MessageDefinition,
  message: Message,
  referred: ReadonlySet<Attachment> = new Set(),
): Promise<Parts | undefined> {
  const wanted = new Set(definition.attachments.map(({ name }) => name));
  const found: [string, Attachment][] = [];
  const shared: [string, Attachment][] = [];
  const unnamed: Attachment[] = [];
  for await (const attachment of message.attachments) {
    const name = percentDecoded(attachment.id.split('=', 1)[0] ?? '');
    if (referred.has(attachment)) shared.push([name, attachment]);
    else if (wanted.delete(name)) found.push([name, attachment]);
    else unnamed.push(attachment);
    if (wanted.size === 0) break;
  }
  // No signature covers the id of an XOP part, so such a part never takes the place of another.
  if (unnamed.length === 0) found.push(...shared.filter(([name]) => wanted.delete(name)));
  if (found.length === 0) {
    for (const [index, name] of [...wanted].entries()) if (unnamed[index]) found.push([name, unnamed[index]]);
  }
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}
