import { PhasewireError } from '@phasewire/core';
import { shortLivedBuffer } from '@phasewire/core/internal';
import type { XmlElement } from '../tree/element.js';
import { escapeAttribute, escapeInPieces } from './escape.js';
import { intern } from '../read/interning.js';
import { LateDeclarations } from './late-declarations.js';
import { type Markup, markupOf } from './markup.js';
import { type QName, XML_NAMESPACE } from '../names.js';
import { GREATER, QUOTE } from '../scanner/bytes.js';
import { serializeInPieces } from './serialize.js';
import { escapesOf, Utf8Builder } from './utf8-builder.js';
import { wordsOf } from '../bytes/words.js';

const USUAL_PREFIXES = new Map([
  ['http://schemas.xmlsoap.org/soap/envelope/', 'soap'],
  ['http://www.w3.org/2003/05/soap-envelope', 'soap'],
  ['http://schemas.xmlsoap.org/soap/encoding/', 'enc'],
  ['http://www.w3.org/2001/XMLSchema', 'xs'],
  ['http://www.w3.org/2001/XMLSchema-instance', 'xsi'],
  ['http://www.w3.org/2004/08/xop/include', 'xop'],
  ['http://www.w3.org/2005/05/xmlmime', 'xmime'],
]);

/** A carriage return becomes a reference, or a parser would turn it into a line feed. */
const IN_TEXT = escapesOf('&<>\r');
const IN_VALUE = escapesOf('&<>"\t\n\r');
const END_OF_TAG = wordsOf('>');
const END_OF_EMPTY_TAG = wordsOf('/>');

/** Interned, so that they are compared at once with those of prepared names. */
const FIRST_PREFIXES = Array.from({ length: 32 }, (_, count) => intern(`ns${count}`));

/**
 * Writes XML without a tree. It chooses the prefixes and declares them on the outermost element, which therefore
 * stands alone. It uses no default namespace. Names are trusted; text and values are escaped.
 */
export class XmlWriter {
  /** @internal All of the outermost element that is open, but for its name and its declarations. */
  protected readonly output = new Utf8Builder();
  readonly #finished: Uint8Array[] = [];
  /** Whether an element has just been started, and can still take attributes. */
  #isStarting = false;
  #innermost: Markup | undefined;
  /** What is outside each open element: the first `#depth`. */
  readonly #outer: (Markup | undefined)[] = [];
  #depth = 0;
  readonly #prefixes = new Map<string, string>();
  #generated = 0;
  /** Once the outermost element's opening has been given out, and can take no more declarations. */
  #late: LateDeclarations | undefined;

  /** A name as it is written here, for a value such as that of `xsi:type`. */
  qualify({ namespace, local }: QName): string {
    return namespace === '' ? local : `${this.#prefixOf(namespace)}:${local}`;
  }

  start(name: QName): this {
    this.#closeStartTag();
    const markup = this.#markupOf(name);
    // The outermost tag's opening is written at its end, when all of its declarations are known.
    if (this.#depth > 0) this.output.addWords(markup.opening);
    this.#outer[this.#depth++] = this.#innermost;
    this.#innermost = markup;
    this.#isStarting = true;
    this.#late?.declare(this.output, this.#depth);
    return this;
  }

  /** Adds an attribute to the element that has just been started. */
  attribute(name: QName, value: string): this {
    if (!this.#isStarting) throw outOfPlace(`The attribute ${name.local} must come straight after start()`);
    this.output.addEscaped(this.#markupOf(name).attribute, value, IN_VALUE);
    this.output.addByte(QUOTE);
    return this;
  }

  text(text: string): this {
    if (text === '') return this;
    if (this.#depth === 0) throw outOfPlace('Text must be inside an element. Call start() first');
    this.output.addEscaped(this.#isStarting ? END_OF_TAG : undefined, text, IN_TEXT);
    this.#isStarting = false;
    return this;
  }

  /** Copies in a tree. */
  element(element: XmlElement): this {
    for (const piece of [...serializeInPieces(element)]) this.addMarkup(piece);
    return this;
  }

  end(): this {
    const markup = this.#innermost;
    if (!markup) throw outOfPlace('There is no open element to end');
    this.output.addWords(this.#isStarting ? END_OF_EMPTY_TAG : markup.endTag);
    this.#isStarting = false;
    this.#late?.leave(this.#depth);
    this.#innermost = this.#outer[--this.#depth];
    if (this.#depth === 0) this.#finishOutermost(markup);
    return this;
  }

  /** The outermost elements that have been ended, as UTF-8. */
  get chunks(): readonly Uint8Array[] {
    return this.#finished;
  }

  /** The same, as text. */
  toString(): string {
    return Buffer.concat(this.#finished).toString();
  }

  /** @internal */
  protected addLeaf(name: QName, text: string): void {
    if (text === '' || this.#depth === 0) {
      this.start(name).text(text).end();
      return;
    }
    this.#closeStartTag();
    const { startTag, endTag } = this.#markupOf(name);
    if (this.#late?.isWaiting) {
      this.start(name).text(text).end();
      return;
    }
    this.output.addEscaped(startTag, text, IN_TEXT);
    this.output.addWords(endTag);
  }

  /** @internal */
  protected addToAttribute(name: QName | undefined, piece: string): void {
    this.output.addEscaped(name ? this.#markupOf(name).attribute : undefined, piece, IN_VALUE);
  }

  /** @internal */
  protected addMarkup(markup: string): void {
    this.#closeStartTag();
    if (this.#depth > 0) this.output.addText(markup);
    else this.#finished.push(Buffer.from(markup));
  }

  /** @internal */
  protected takeWritten(): Uint8Array[] {
    const chunks = this.#finished.splice(0);
    const outermost = this.#depth > 1 ? this.#outer[1] : this.#innermost;
    if (!outermost) return chunks;
    if (!this.#late) chunks.push(this.#openingOf(outermost));
    this.#late ??= new LateDeclarations();
    return chunks.concat(this.output.takeSoFar());
  }

  #closeStartTag(): void {
    if (this.#isStarting) this.output.addByte(GREATER);
    this.#isStarting = false;
  }

  #markupOf(name: QName): Markup {
    const { namespace } = name;
    const outer = this.#innermost;
    return markupOf(
      name,
      outer?.namespace === namespace ? outer.prefix : namespace && this.#prefixOf(namespace),
    );
  }

  #prefixOf(namespace: string): string {
    let prefix = this.#prefixes.get(namespace);
    if (prefix !== undefined) return prefix;
    if (namespace === XML_NAMESPACE) return 'xml';
    if (this.#late) return this.#latePrefixOf(namespace, this.#late);
    prefix = USUAL_PREFIXES.get(namespace);
    if (prefix === undefined || [...this.#prefixes.values()].includes(prefix)) {
      prefix = FIRST_PREFIXES[++this.#generated] ?? `ns${this.#generated}`;
    }
    this.#prefixes.set(namespace, prefix);
    return prefix;
  }

  #latePrefixOf(namespace: string, late: LateDeclarations): string {
    const prefix = late.prefixOf(namespace);
    if (this.#isStarting) late.declare(this.output, this.#depth);
    return prefix;
  }

  #finishOutermost(markup: Markup): void {
    if (!this.#late) this.#finished.push(this.#copyOfOpening(markup));
    for (const chunk of this.output.take()) this.#finished.push(chunk);
    this.#prefixes.clear();
    this.#late = undefined;
  }

  #copyOfOpening(markup: Markup): Uint8Array {
    const isUsual = this.#prefixes.size === 1 && this.#prefixes.has(markup.namespace);
    const opening = isUsual ? (markup.declaring ??= this.#openingOf(markup)) : this.#openingOf(markup);
    // Whoever gets the chunks may change them.
    const copy = shortLivedBuffer(opening.length);
    copy.set(opening);
    return copy;
  }

  #openingOf({ qualified }: Markup): Uint8Array {
    let opening = `<${qualified}`;
    for (const [namespace, prefix] of this.#prefixes) {
      opening += ` xmlns:${prefix}="${escapeAttribute(namespace)}"`;
    }
    return Buffer.from(opening);
  }
}

/** A writer for a codec, which writes a little at a time and counts what that takes. */
export class CodecWriter extends XmlWriter {
  /** The bytes that have been written. */
  get size(): number {
    return this.output.size;
  }

  /** Those of them that escaping has added. */
  get growth(): number {
    return this.output.growth;
  }

  /** Gives out what has been written, even of elements that are open. A namespace that is new after this is declared where it is used. */
  flush(): Uint8Array[] {
    return this.takeWritten();
  }

  /** Writes a whole element that has only text. */
  leaf(name: QName, text: string): void {
    this.addLeaf(name, text);
  }

  /** Like `attribute`, for a value of any length. Each step writes a piece. */
  *attributeInPieces(name: QName, value: string, length: number): Iterable<undefined> {
    this.addToAttribute(name, '');
    yield* escapeInPieces(value, length, (piece): undefined => {
      this.addToAttribute(undefined, piece);
    });
    this.output.addByte(QUOTE);
  }

  /** Adds a piece of a tree that `serializeInPieces` has given. */
  markup(piece: string): void {
    this.addMarkup(piece);
  }
}

function outOfPlace(problem: string): PhasewireError {
  return new PhasewireError('INVALID_TREE', problem);
}
