import { Attachment } from '@phasewire/core';
import {
  attributeOf,
  formatName,
  isBlank,
  type StartTag,
  type XmlReader,
  type XmlWriter,
} from '@phasewire/xml';
import { type SimpleType, XMIME_NAMESPACE } from '../model.js';
import { base64Binary, parseBase64 } from '../simple/binary.js';
import { simpleCodec } from '../simple/compile.js';
import { expected, ValueError } from '../value-error.js';
import type { DecodeOptions, EncodeOptions } from './options.js';

/** An element's binary content. */
export interface BinaryContent {
  readonly type: SimpleType;
  readonly expectedContentTypes: string | undefined;
  /** Whether the element carries `xmime:contentType`. */
  readonly labelled: boolean;
}

const CONTENT_TYPE = { namespace: XMIME_NAMESPACE, local: 'contentType' };

/** Reads base64, or the reference that stands in its place, through the element's end tag. */
export function readBinary(
  content: BinaryContent,
  reader: XmlReader,
  tag: StartTag,
  options: DecodeOptions,
): Attachment {
  const text = reader.text();
  const reference = reader.nextChild();
  if (!reference) {
    const label = attributeOf(tag, CONTENT_TYPE.local, CONTENT_TYPE.namespace)?.replace(/\s+/g, ' ');
    const attachment = Attachment.from(parseBase64(text), { contentType: label ?? soleContentType(content) });
    if (options.facets !== 'allow') check(content, attachment, text);
    return attachment;
  }
  if (!options.resolveBinary)
    throw new ValueError(`expected xs:base64Binary, got the element ${formatName(reference)}`);
  const attachment = options.resolveBinary(reference);
  reader.skip();
  if (!isBlank(text + reader.text()) || reader.nextChild())
    throw new ValueError(`${reference.local} must be its element's only content`);
  return attachment;
}

/** Writes binary content into the element that has just been started. */
export function writeBinary(
  content: BinaryContent,
  value: unknown,
  writer: XmlWriter,
  options: EncodeOptions,
): void {
  if (!(value instanceof Attachment || value instanceof Uint8Array))
    throw expected('xs:base64Binary, as an Attachment or bytes', value);
  const attachment =
    value instanceof Attachment ? value : Attachment.from(value, { contentType: soleContentType(content) });
  check(content, attachment);
  if (content.labelled) writer.attribute(CONTENT_TYPE, attachment.contentType);
  if (!options.writeBinary?.(attachment, writer)) writer.text(base64Binary.format(attachment, writer));
}

function check({ type }: BinaryContent, attachment: Attachment, text?: string): void {
  for (const facet of simpleCodec(type).checks ?? [])
    facet(attachment, text ?? attachment.buffered.toString('base64'));
}

/** The media type that content without a label has, if the schema expects just one. */
function soleContentType({ expectedContentTypes }: BinaryContent): string | undefined {
  return expectedContentTypes === undefined || /[*,]/.test(expectedContentTypes)
    ? undefined
    : expectedContentTypes.trim();
}
