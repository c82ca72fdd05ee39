import { createHash, type Hash } from 'node:crypto';
import { type Exchange, type Limits, parseMediaType } from '@phasewire/core';
import { joinChunks, pauseIfDue, type Work } from '@phasewire/core/internal';
import { canonicalize, type CanonicalOptions, type StartTag, XmlElement, type XmlNode } from '@phasewire/xml';
import { canonicalPieces, isBlank } from '@phasewire/xml/internal';
import type { DigestName } from '../algorithms.js';
import { canonicalHeaders } from '../attachments/mime-headers.js';
import type { Part } from '../attachments/part.js';
import { base64Pieces } from '../base64.js';
import { giveWay, slicesOf } from '../slices.js';
import { is, refusal } from '../vocabulary.js';

const XML_TYPE = /^(text\/xml|application\/xml|(application|image)\/.*\+xml)$/;

/** How many times `limits.bodySize` the canonical form of what is signed may take. */
export const GROWTH = 8;

/** The canonical form of an element that has no includes. */
export function* canonicalBytes(
  element: XmlElement,
  options: CanonicalOptions = {},
  most = Infinity,
): Work<Buffer> {
  const chunks: Buffer[] = [];
  for (const piece of within(most, canonicalize(element, options))) {
    if (typeof piece === 'string' && chunks.push(Buffer.from(piece)) > 1) yield;
  }
  return yield* joinChunks(chunks);
}

/** A canonical form repeats a namespace on each element that uses it, so a small message can have a vast one. */
function* within<Piece extends string | StartTag>(most: number, pieces: Iterable<Piece>): Iterable<Piece> {
  let size = 0;
  for (const piece of pieces) {
    if (typeof piece === 'string') size += piece.length;
    if (size > most) throw refusal(`A canonical form is over ${most} characters long (see limits.bodySize)`);
    yield piece;
  }
}

/**
 * Digests an element with each `xop:Include` replaced by its part's base64, since the bare include protects no bytes.
 * Without `include`, they stay as they are.
 */
export async function digestElement(
  element: XmlElement,
  {
    digest,
    inclusivePrefixes,
    bodySize = Infinity,
    count,
    exchange,
  }: {
    digest: DigestName;
    inclusivePrefixes?: readonly string[] | undefined;
    bodySize?: number;
    /** Is told of the characters that are digested. */
    count?: ((length: number) => void) | undefined;
    exchange: Exchange | undefined;
  },
  include: ((url: string | undefined, reference: XmlElement) => Promise<Part>) | undefined,
): Promise<Buffer> {
  const hash = createHash(digest);
  const pieces = canonicalize(element, {
    inclusivePrefixes,
    leaveOut: include && ((tag) => is(tag, 'xop:Include')),
  });
  for (const piece of within(GROWTH * bodySize, pieces)) {
    if (pauseIfDue()) await giveWay(exchange);
    if (typeof piece === 'string') {
      count?.(piece.length);
      hash.update(piece);
      continue;
    }
    if (!include) continue;
    const reference = checkInclude(piece);
    const { content } = await include(reference.attribute('href'), reference);
    for await (const text of base64Pieces(slicesOf(content, exchange))) hash.update(text, 'latin1');
  }
  return hash.digest();
}

function checkInclude(include: StartTag): XmlElement {
  if (!(include instanceof XmlElement)) throw refusal('A signed xop:Include is not part of the tree');
  const isSpace = (node: XmlNode): boolean => typeof node === 'string' && isBlank(node);
  // Otherwise a stretch of signed text could be moved into a part, and so out of the reader's sight.
  if (include.parent?.nodes.some((node) => node !== include && !isSpace(node))) {
    throw refusal("A signed xop:Include is not its element's only content");
  }
  // The digest passes over it, and a reader of the tree would not.
  if (!include.nodes.every(isSpace)) throw refusal('A signed xop:Include is not empty');
  return include;
}

/** Digests a part by the SwA Profile 1.1 (5.3 and 5.4.2). An XML part is held in memory for it. */
export async function digestPart(
  { headers, content }: Part,
  { digest, isComplete }: { digest: DigestName; isComplete: boolean },
  { limits, exchange }: { limits: Limits; exchange: Exchange | undefined },
): Promise<Buffer> {
  const hash = createHash(digest);
  const { type, parameters } = parseMediaType(headers.get('content-type'));
  if (isComplete) hash.update(canonicalHeaders(headers));
  if (XML_TYPE.test(type)) {
    if ((content.size ?? 0) > limits.bodySize) {
      throw refusal(`An XML part of over ${limits.bodySize} bytes cannot be signed (limits.bodySize)`);
    }
    const pieces = canonicalPieces(await content.bytes(), {
      limits,
      exchange,
      charset: parameters.get('charset'),
    });
    for (const piece of within(GROWTH * limits.bodySize, pieces)) {
      hash.update(piece);
      if (pauseIfDue()) await giveWay(exchange);
    }
  } else if (type.startsWith('text/')) {
    await hashLines(slicesOf(content, exchange), hash);
  } else {
    for await (const chunk of slicesOf(content, exchange)) hash.update(chunk);
  }
  return hash.digest();
}

/** Every CR, LF or CRLF counts as CRLF. */
async function hashLines(content: AsyncIterable<Uint8Array>, hash: Hash): Promise<void> {
  let endedInCr = false;
  for await (const chunk of content) {
    const text = Buffer.from(chunk).toString('latin1');
    hash.update(
      (endedInCr && text.startsWith('\n') ? text.slice(1) : text).replace(/\r\n?|\n/g, '\r\n'),
      'latin1',
    );
    endedInCr = text.endsWith('\r');
  }
}
