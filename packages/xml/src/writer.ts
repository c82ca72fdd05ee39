import { PhasewireError } from '@phasewire/core';
import type { XmlElement } from './element.js';
import { escapeAttribute, escapeText } from './escape.js';
import { type QName, XML_NAMESPACE } from './names.js';
import { TextBuilder } from './text-builder.js';

const USUAL_PREFIXES = new Map([
  ['http://schemas.xmlsoap.org/soap/envelope/', 'soap'],
  ['http://www.w3.org/2003/05/soap-envelope', 'soap'],
  ['http://schemas.xmlsoap.org/soap/encoding/', 'enc'],
  ['http://www.w3.org/2001/XMLSchema', 'xs'],
  ['http://www.w3.org/2001/XMLSchema-instance', 'xsi'],
  ['http://www.w3.org/2004/08/xop/include', 'xop'],
  ['http://www.w3.org/2005/05/xmlmime', 'xmime'],
]);

/** The markup of an element with one prefix. */
interface Tags {
  readonly prefix: string;
  readonly local: string;
  /** The start tag, without its `>`. */
  readonly opening: string;
  readonly start: string;
  readonly end: string;
}

/** A schema writes the same names in every message, and nearly always with the same prefixes. */
const lastTags = new WeakMap<QName, Tags>();

/**
 * Writes XML without a tree. It chooses the prefixes and declares them on the outermost element, which therefore
 * stands alone. It uses no default namespace. Names are trusted; text and values are escaped.
 */
export class XmlWriter {
  #finished = '';
  readonly #inner = new TextBuilder();
  /** The element that has just been started, and can still take attributes. */
  #starting: Tags | undefined;
  #attributes = '';
  readonly #open: Tags[] = [];
  readonly #prefixes = new Map<string, string>();
  #generated = 0;

  /** A name as it is written here, for a value such as that of `xsi:type`. */
  qualify({ namespace, local }: QName): string {
    return namespace === '' ? local : `${this.#prefixOf(namespace)}:${local}`;
  }

  start(name: QName): this {
    this.#closeStartTag('>');
    this.#open.push((this.#starting = this.#tagsOf(name)));
    return this;
  }

  /** Adds an attribute to the element that has just been started. */
  attribute(name: QName, value: string): this {
    if (!this.#starting) throw outOfPlace(`The attribute ${name.local} must come straight after start()`);
    this.#attributes += ` ${this.qualify(name)}="${escapeAttribute(value)}"`;
    return this;
  }

  text(text: string): this {
    if (text === '') return this;
    if (this.#open.length === 0) throw outOfPlace('Text must be inside an element. Call start() first');
    this.#content(escapeText(text));
    return this;
  }

  /** Copies in a tree. */
  element(element: XmlElement): this {
    if (this.#open.length > 0) this.#content(element.toString());
    else this.#finished += element.toString();
    return this;
  }

  end(): this {
    const isEmpty = this.#starting !== undefined;
    this.#closeStartTag('/>');
    const tags = this.#open.pop();
    if (tags === undefined) throw outOfPlace('There is no open element to end');
    if (!isEmpty) this.#inner.add(tags.end);
    if (this.#open.length === 0) this.#finishOutermost(tags);
    return this;
  }

  /** The outermost elements that have been ended. */
  toString(): string {
    return this.#finished;
  }

  #content(markup: string): void {
    this.#closeStartTag('>');
    this.#inner.add(markup);
  }

  #closeStartTag(ending: '>' | '/>'): void {
    const tags = this.#starting;
    if (!tags) return;
    // The outermost tag's opening is written at its end, when all of its declarations are known.
    if (this.#open.length === 1) this.#inner.add(this.#attributes + ending);
    else if (this.#attributes === '' && ending === '>') this.#inner.add(tags.start);
    else this.#inner.add(tags.opening + this.#attributes + ending);
    this.#starting = undefined;
    this.#attributes = '';
  }

  #tagsOf(name: QName): Tags {
    const { namespace, local } = name;
    const prefix = namespace === '' ? '' : this.#prefixOf(namespace);
    let tags = lastTags.get(name);
    if (tags?.prefix !== prefix || tags.local !== local) {
      const opening = `<${this.qualify(name)}`;
      tags = { prefix, local, opening, start: `${opening}>`, end: `</${opening.slice(1)}>` };
      lastTags.set(name, tags);
    }
    return tags;
  }

  #prefixOf(namespace: string): string {
    let prefix = this.#prefixes.get(namespace);
    if (prefix !== undefined) return prefix;
    if (namespace === XML_NAMESPACE) return 'xml';
    prefix = USUAL_PREFIXES.get(namespace);
    if (prefix === undefined || [...this.#prefixes.values()].includes(prefix)) {
      prefix = `ns${++this.#generated}`;
    }
    this.#prefixes.set(namespace, prefix);
    return prefix;
  }

  #finishOutermost({ opening }: Tags): void {
    this.#finished += opening;
    for (const [namespace, prefix] of this.#prefixes) {
      this.#finished += ` xmlns:${prefix}="${escapeAttribute(namespace)}"`;
    }
    this.#finished += this.#inner.take();
    this.#prefixes.clear();
  }
}

function outOfPlace(problem: string): PhasewireError {
  return new PhasewireError('INVALID_TREE', problem);
}
