// What a root says, whatever it is labelled as.
import { isUtf8 } from 'node:buffer';
import { type Attachment, formatMediaType, type Limits, parseMediaType } from '@phasewire/core';
import { parseXml, type XmlElement } from '@phasewire/xml';
import { parse, stringify } from 'lossless-json';
import { withBytes } from './storage/content.js';

/** A root that has been read. Malformed XML or JSON is `text`. */
export type Document =
  | { readonly kind: 'xml'; readonly root: XmlElement }
  | { readonly kind: 'json'; readonly value: unknown }
  | { readonly kind: 'form' | 'text'; readonly text: string; readonly encoding: 'utf8' | 'latin1' }
  | { readonly kind: 'binary' };

const TEXT_TYPE = /^text\/|[/+](xml|json|x-ndjson|x-www-form-urlencoded|javascript|yaml)$/;

/** Reads a root. One past `limits.bodySize` is a file, and is not looked into. */
export async function documentOf(piece: Attachment, limits: Limits): Promise<Document> {
  const { type, parameters } = parseMediaType(piece.headers.get('content-type'));
  if ((type !== '' && !TEXT_TYPE.test(type)) || (piece.size ?? 0) > limits.bodySize) {
    return { kind: 'binary' };
  }
  const bytes = await piece.bytes();
  const encoding = isUtf8(bytes) ? 'utf8' : 'latin1';
  const text = bytes.toString(encoding);
  if (type.endsWith('urlencoded')) return { kind: 'form', text, encoding };
  const charset = parameters.get('charset');
  const xml = unlessMalformed(() => ({
    kind: 'xml',
    root: parseXml(bytes, { charset, limits, doctype: 'skip' }),
  }));
  if (xml) return xml;
  // As a client reads it: by its byte order mark, or else by its label.
  const decoded = await piece.text().catch(() => text);
  return (
    unlessMalformed(() => ({ kind: 'json', value: parse(decoded) })) ??
    (bytes.includes(0) ? { kind: 'binary' } : { kind: 'text', text, encoding })
  );
}

function unlessMalformed(read: () => Document): Document | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** A piece with a changed document in place of its own. XML and JSON are then UTF-8. */
export function rewritten(piece: Attachment, document: Document): Attachment {
  if (document.kind === 'binary') return piece;
  if ('text' in document) return withBytes(piece, Buffer.from(document.text, document.encoding));
  const text = document.kind === 'xml' ? document.root.toString() : (stringify(document.value) ?? '');
  const { type, parameters } = parseMediaType(piece.contentType);
  const relabelled = formatMediaType(type, { ...Object.fromEntries(parameters), charset: 'utf-8' });
  return withBytes(piece, Buffer.from(text), parameters.has('charset') ? relabelled : undefined);
}

/** The Header or the Body of a SOAP envelope. */
export function partOfEnvelope(
  document: Document | undefined,
  local: 'Header' | 'Body',
): XmlElement | undefined {
  const root = document?.kind === 'xml' && document.root.local === 'Envelope' ? document.root : undefined;
  return root?.child(`{${root.namespace}}${local}`);
}
