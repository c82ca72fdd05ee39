import { Attachment, parseMediaType } from '@phasewire/core';
import { isObject } from '@phasewire/core/internal';
import { formatName, type StartTag, type XmlWriter } from '@phasewire/xml';
import { attributeOf } from '@phasewire/xml/internal';
import { builtInName, type ElementDeclaration, type SimpleType, XMIME_NAMESPACE } from '../model.js';
import { base64Binary } from '../simple/binary.js';
import { simpleCodec } from '../simple/compile.js';
import type { TextCodec } from '../simple/text-codec.js';
import { expected, ValueError } from '../value-error.js';
import type { BinaryHandling, EncodeOptions } from './options.js';

/** An element's binary content. */
export interface BinaryContent {
  readonly type: SimpleType;
  readonly expectedContentTypes: string | undefined;
  /** Whether the element carries `xmime:contentType`. */
  readonly labelled: boolean;
}

const CONTENT_TYPE = { namespace: XMIME_NAMESPACE, local: 'contentType' };
const UNLABELLED = 'application/octet-stream';
const NEEDS_MTOM = 'add the feature mtom() from @phasewire/mtom';

/** What an element of a simple type holds, if that is binary. */
export function binaryContentOf(
  type: SimpleType,
  declaration: ElementDeclaration,
  labelled: boolean,
): BinaryContent | undefined {
  const expectedContentTypes = declaration.expectedContentTypes ?? type.expectedContentTypes;
  return builtInName(type) === 'base64Binary' ? { type, expectedContentTypes, labelled } : undefined;
}

/** Gives received content its media type. */
export function labelBinary(
  content: BinaryContent,
  attachment: Attachment,
  tag: Pick<StartTag, 'attributes'>,
): void {
  const label = attributeOf(tag, CONTENT_TYPE.local, CONTENT_TYPE.namespace)
    ?.replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  attachment.assumeType(label ?? soleContentType(content));
}

/** Writes binary content into the element that has just been started, or else gives the base64 that is to go there. */
export function writeBinary(
  content: BinaryContent,
  value: unknown,
  writer: XmlWriter,
  options: EncodeOptions,
): string {
  const attachment =
    options.outlet && isStream(value) ? options.outlet.sources.attachmentOf(value) : toAttachment(value);
  attachment.assumeType(soleContentType(content));
  checkFacets(content, attachment);
  if (attachment.isReady) checkContentType(content, attachment.contentType);
  if (content.labelled && attachment.isReady) writer.attribute(CONTENT_TYPE, attachment.contentType);
  return options.binary?.writeElement?.(attachment, writer) ? '' : base64Binary.format(attachment, writer);
}

function isStream(value: unknown): value is AsyncIterable<Uint8Array | string> {
  return isObject(value) && Symbol.asyncIterator in value && !(value instanceof Attachment);
}

/** The codec of `swaRef`, whose text is the `cid:` URL of an attachment (WS-I Attachments Profile, 4.4). */
export function swaRefCodec(binary: BinaryHandling | undefined): TextCodec {
  return {
    parse(text) {
      if (!binary?.resolveUrl) throw new ValueError(`to read a swaRef, ${NEEDS_MTOM}`);
      return binary.resolveUrl(text.trim());
    },
    format(value) {
      if (!binary?.attach) throw new ValueError(`to send a swaRef, ${NEEDS_MTOM}`);
      return binary.attach(toAttachment(value));
    },
  };
}

/** An Attachment, of anything that can be sent as one. */
export function toAttachment(value: unknown): Attachment {
  if (value instanceof Attachment) return value;
  if (!Attachment.isSource(value)) {
    throw expected('binary content: an Attachment, bytes, a Blob or a stream', value);
  }
  return Attachment.from(value);
}

/** The attachment that an element inside binary content stands for. */
export function resolveBinary(reference: StartTag, binary: BinaryHandling | undefined): Attachment {
  if (binary?.resolveElement) return binary.resolveElement(reference);
  const advice = reference.local === 'Include' ? `. To read it, ${NEEDS_MTOM}` : '';
  throw new ValueError(`expected xs:base64Binary, got the element ${formatName(reference)}${advice}`);
}

/** The attachment that an element's `href` names. */
export function resolveHref(url: string, binary: BinaryHandling | undefined): Attachment {
  if (binary?.resolveUrl) return binary.resolveUrl(url);
  throw new ValueError(`the content is in another part of the message. To read it, ${NEEDS_MTOM}`);
}

/** Content that is not in memory is held to its lengths as it is read. A pattern or an enumeration needs all of it. */
export function checkFacets(
  { type }: BinaryContent,
  attachment: Attachment,
  blame?: (error: unknown) => unknown,
): void {
  const { checks } = simpleCodec(type);
  if (!checks) return;
  const { buffered } = attachment;
  if (buffered) {
    const text = buffered.toString('base64');
    for (const check of checks) check(attachment, text);
    return;
  }
  attachment.checkSize((size) => {
    try {
      checkLength(type, size);
    } catch (error) {
      throw blame?.(error) ?? error;
    }
  });
}

/** Throws if binary content of some size breaks a facet on length. */
export function checkLength(type: SimpleType, size: number): void {
  for (const check of simpleCodec(type).checks ?? []) check.ofLength?.(size);
}

/** Content without a type of its own passes, and a schema that expects `application/octet-stream` expects anything. */
function checkContentType({ expectedContentTypes = UNLABELLED }: BinaryContent, contentType: string): void {
  const { type } = parseMediaType(contentType);
  const ranges = expectedContentTypes.split(',').map((range) => parseMediaType(range).type);
  const fitting = [type, type.replace(/\/.*/, '/*'), '*/*', UNLABELLED];
  if (type !== UNLABELLED && !ranges.some((range) => fitting.includes(range))) {
    throw expected(`content of the type ${expectedContentTypes}`, type);
  }
}

/** The media type that content without a label has, if the schema expects just one. */
function soleContentType({ expectedContentTypes }: BinaryContent): string | undefined {
  return expectedContentTypes === undefined || /[*,]/.test(expectedContentTypes)
    ? undefined
    : expectedContentTypes.trim();
}
