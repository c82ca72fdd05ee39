import { checkReadOptions, type ReadXmlOptions, scanDocument } from '../read/document.js';
import type { XmlElement, XmlNode } from '../tree/element.js';
import { piecesOf } from './escape.js';
import type { EventSource } from '../read/event-source.js';
import type { StartTag, XmlAttribute, XmlEvent } from '../read/events.js';
import { NamespaceScope } from '../namespace-scope.js';
import { qualified } from './prefixed-name.js';
import { isElement } from '../tree/tree-search.js';
import { noteInPieces, writeNote } from './write-note.js';

/** The parameters of Exclusive XML Canonicalization 1.0. */
export interface CanonicalOptions {
  /** The InclusiveNamespaces PrefixList. The default namespace is the empty prefix. */
  readonly inclusivePrefixes?: readonly string[] | undefined;
  readonly withComments?: boolean | undefined;
  /** Picks elements that are not written, but handed back in their place. */
  readonly leaveOut?: ((tag: StartTag) => boolean) | undefined;
}

const REFERENCES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

const SURROGATE = /[\ud800-\udfff]/;
const IN_TEXT = /[&<>\r]/g;
const IN_VALUE = /[&<"\t\n\r]/g;

/** About this many characters make a piece. */
const PIECE = 16 * 1024;

/** Gives the next event. It is undefined where long work should give way. */
type Next = () => XmlEvent | undefined;

/** An element whose start tag has been written. */
interface Open {
  readonly tag: StartTag;
  readonly rendered: NamespaceScope;
}

/** The exclusive canonical form of an element, in pieces of text and the elements that were left out. */
export function canonicalize(
  element: XmlElement,
  options: CanonicalOptions = {},
): Iterable<string | StartTag> {
  // Each list is copied, so that an element that is handed back may be taken from its place.
  const open: Iterator<XmlNode, undefined>[] = [element.nodes.slice().values()];
  const next = (): XmlEvent => {
    const node = open.at(-1)?.next().value;
    if (node === undefined) open.pop();
    else if (isElement(node)) open.push(node.nodes.slice().values());
    return node ?? null;
  };
  return writeElement(element, next, options, () => open.pop());
}

/** The exclusive canonical form of a whole document, without comments. It builds no tree. */
export function* canonicalizeDocument(
  source: string | Uint8Array,
  options: ReadXmlOptions = {},
): Iterable<string> {
  for (const piece of canonicalPieces(source, checkReadOptions(options))) if (piece !== '') yield piece;
}

/** Like `canonicalizeDocument`, with an empty piece wherever long work should give way. */
export function* canonicalPieces(document: string | Uint8Array, options: ReadXmlOptions): Iterable<string> {
  const source = scanDocument(document, options);
  const next = (): XmlEvent | undefined => forgetting(source);
  for (let isAfterRoot = false; !source.isDone;) {
    const event = next();
    if (event === undefined) yield '';
    if (typeof event !== 'object' || event === null) continue;
    if (event.kind === 'element') {
      for (const piece of writeElement(event, next, {})) if (typeof piece === 'string') yield piece;
      isAfterRoot = true;
    } else if (event.kind === 'instruction') {
      if (isAfterRoot) yield '\n';
      yield* noteInPieces(event);
      if (!isAfterRoot) yield '\n';
    }
  }
}

/** Nothing is kept of an event, so what was counted for those before it is free again. */
function forgetting(source: EventSource): XmlEvent | undefined {
  const event = source.next(true);
  if (event === undefined) source.meter.release();
  return event;
}

function* writeElement(
  root: StartTag,
  next: Next,
  { inclusivePrefixes, withComments, leaveOut }: CanonicalOptions,
  skip?: () => void,
): Iterable<string | StartTag> {
  const inclusive = new Set(inclusivePrefixes);
  const open: Open[] = [];
  let [text, passedOver] = ['', 0];
  function* addLong(pieces: Iterable<string>, special?: RegExp): Iterable<string> {
    yield text;
    text = '';
    for (const piece of pieces) yield special ? escape(piece, special) : piece;
  }
  for (let event: XmlEvent | undefined = root; ; event = next()) {
    if (event === undefined) {
      passedOver = PIECE;
    } else if (event === null) {
      text += `</${qualified(open.pop()?.tag ?? root)}>`;
    } else if (typeof event === 'string') {
      if (event.length > PIECE) yield* addLong(piecesOf(event, PIECE), IN_TEXT);
      else text += escape(event, IN_TEXT);
    } else if (event.kind !== 'element') {
      if (event.kind === 'comment' && !withComments) passedOver++;
      else if (event.content.length > PIECE) yield* addLong(noteInPieces(event));
      else text += writeNote(event);
    } else if (event !== root && leaveOut?.(event)) {
      yield* [text, event];
      text = '';
      skip?.();
    } else {
      const outer = open.at(-1)?.rendered ?? NamespaceScope.EMPTY;
      const declared = declarationsOf(event, outer, listedAt(event, open.at(-1)?.tag, inclusive));
      text += `<${qualified(event)}${declared ? writeDeclarations(declared) : ''}`;
      for (const attribute of event.attributes.length > 1
        ? event.attributes.toSorted(byName)
        : event.attributes) {
        const { value } = attribute;
        text += ` ${qualified(attribute)}="`;
        if (text.length + value.length > 2 * PIECE) yield* addLong(piecesOf(value, PIECE), IN_VALUE);
        else text += escape(value, IN_VALUE);
        text += '"';
      }
      text += '>';
      open.push({ tag: event, rendered: declared ? new NamespaceScope(outer, declared) : outer });
    }
    if (open.length > 0 && text.length + passedOver < PIECE) continue;
    yield text;
    if (open.length === 0) return;
    [text, passedOver] = ['', 0];
  }
}

/**
 * The listed prefixes that a tag may have to declare. Below its own parent, those are the few that either of them
 * declares or uses, so a long list is not gone through at each element.
 */
function listedAt(
  tag: StartTag,
  parent: StartTag | undefined,
  inclusive: ReadonlySet<string>,
): Iterable<string> {
  const outer = tag.declarations ? tag.scope.outer : tag.scope;
  if (!parent || outer !== parent.scope || inclusive.size <= parent.attributes.length + 1) return inclusive;
  const prefixes = [parent.prefix, ...parent.attributes.map(({ prefix }) => prefix)];
  return [...prefixes, ...(tag.declarations?.keys() ?? [])].filter((prefix) => inclusive.has(prefix));
}

/** A namespace is declared where it is visibly used or listed, unless an ancestor in the output has declared it. */
function declarationsOf(
  tag: StartTag,
  outer: NamespaceScope,
  listed: Iterable<string>,
): Map<string, string> | undefined {
  let declared: Map<string, string> | undefined;
  const use = (prefix: string, namespace: string | undefined): void => {
    if (namespace === undefined || namespace === outer.namespaceOf(prefix)) return;
    (declared ??= new Map()).set(prefix, namespace);
  };
  for (const prefix of listed) if (prefix !== tag.prefix) use(prefix, tag.scope.namespaceOf(prefix));
  use(tag.prefix, tag.namespace);
  for (const { prefix, namespace } of tag.attributes) if (prefix !== '') use(prefix, namespace);
  return declared;
}

function writeDeclarations(declared: ReadonlyMap<string, string>): string {
  return [...declared]
    .sort(([first], [second]) => byCodePoint(first, second))
    .map(([prefix, namespace]) => ` xmlns${prefix && ':'}${prefix}="${escape(namespace, IN_VALUE)}"`)
    .join('');
}

function byName(first: XmlAttribute, second: XmlAttribute): number {
  return byCodePoint(first.namespace, second.namespace) || byCodePoint(first.local, second.local);
}

/** UTF-8 sorts as code points do, and UTF-16 does so only without surrogates. */
function byCodePoint(first: string, second: string): number {
  if (first === second) return 0;
  if (SURROGATE.test(first) || SURROGATE.test(second)) {
    return Buffer.compare(Buffer.from(first), Buffer.from(second));
  }
  return first < second ? -1 : 1;
}

function escape(text: string, special: RegExp): string {
  return text.search(special) < 0
    ? text
    : text.replace(special, (character) => REFERENCES[character] ?? character);
}
