import type { XmlElement } from './element.js';
import type { StartTag, XmlEvent, XmlNote } from './events.js';
import { NamespaceScope } from './namespace-scope.js';
import { qualified } from './prefixed-name.js';
import type { ReadXmlOptions } from './document.js';
import { XmlReader } from './reader.js';
import { writeNote } from './serialize.js';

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

const PIECE = 64 * 1024;

/** The exclusive canonical form of an element, in pieces of text and the elements that were left out. */
export function canonicalize(
  element: XmlElement,
  options: CanonicalOptions = {},
): Iterable<string | StartTag> {
  const reader = new XmlReader(element);
  return writeElement(reader, reader.root(), options);
}

/** The exclusive canonical form of a whole document, without comments. It builds no tree. */
export function* canonicalizeDocument(
  source: string | Uint8Array,
  options: ReadXmlOptions = {},
): Iterable<string> {
  const reader = new XmlReader(source, options);
  const isInstruction = (event: XmlEvent): event is XmlNote =>
    typeof event === 'object' && event?.kind === 'instruction';
  for (let event = reader.peek(); isInstruction(event); event = reader.peek()) {
    yield `${writeNote(event)}\n`;
    reader.next();
  }
  for (const piece of writeElement(reader, reader.root(), {})) if (typeof piece === 'string') yield piece;
  for (const event of reader.finish()) if (isInstruction(event)) yield `\n${writeNote(event)}`;
}

function* writeElement(
  reader: XmlReader,
  root: StartTag,
  options: CanonicalOptions,
): Iterable<string | StartTag> {
  const open: { name: string; rendered: NamespaceScope }[] = [];
  let text = '';
  for (let event: XmlEvent = root; ; event = reader.next()) {
    if (event === null) {
      text += `</${open.pop()?.name ?? ''}>`;
    } else if (typeof event === 'string') {
      text += escape(event, /[&<>\r]/g);
    } else if (event.kind !== 'element') {
      if (event.kind === 'instruction' || options.withComments) text += writeNote(event);
    } else if (event !== root && options.leaveOut?.(event)) {
      yield* [text, event];
      text = '';
      reader.skip();
    } else {
      const opened = startTag(event, open.at(-1)?.rendered ?? NamespaceScope.EMPTY, options);
      text += opened.markup;
      open.push(opened);
    }
    if (open.length > 0 && text.length < PIECE) continue;
    yield text;
    if (open.length === 0) return;
    text = '';
  }
}

/** A namespace is declared where it is visibly used or listed, unless an ancestor in the output has declared it. */
function startTag(
  tag: StartTag,
  outer: NamespaceScope,
  { inclusivePrefixes = [] }: CanonicalOptions,
): { name: string; markup: string; rendered: NamespaceScope } {
  const name = qualified(tag);
  const isPlain = tag.attributes.length === 0 && inclusivePrefixes.length === 0;
  if (isPlain && tag.namespace === outer.namespaceOf(tag.prefix)) {
    return { name, markup: `<${name}>`, rendered: outer };
  }
  const declared = new Map<string, string>();
  const use = (prefix: string, namespace: string | undefined): void => {
    if (namespace !== undefined && namespace !== outer.namespaceOf(prefix)) declared.set(prefix, namespace);
  };
  for (const prefix of inclusivePrefixes) {
    if (prefix !== tag.prefix) use(prefix, tag.scope.namespaceOf(prefix));
  }
  use(tag.prefix, tag.namespace);
  for (const { prefix, namespace } of tag.attributes) if (prefix !== '') use(prefix, namespace);

  let markup = `<${name}`;
  for (const [prefix, namespace] of [...declared].sort(([first], [second]) => byCodePoint(first, second))) {
    markup += ` xmlns${prefix && ':'}${prefix}="${escape(namespace, /[&<"\t\n\r]/g)}"`;
  }
  for (const attribute of tag.attributes.toSorted(
    (first, second) =>
      byCodePoint(first.namespace, second.namespace) || byCodePoint(first.local, second.local),
  )) {
    markup += ` ${qualified(attribute)}="${escape(attribute.value, /[&<"\t\n\r]/g)}"`;
  }
  return {
    name,
    markup: `${markup}>`,
    rendered: declared.size > 0 ? new NamespaceScope(outer, declared) : outer,
  };
}

/** UTF-8 sorts as code points do, and UTF-16 does not. */
function byCodePoint(first: string, second: string): number {
  return Buffer.compare(Buffer.from(first), Buffer.from(second));
}

function escape(text: string, special: RegExp): string {
  return text.search(special) < 0
    ? text
    : text.replace(special, (character) => REFERENCES[character] ?? character);
}
