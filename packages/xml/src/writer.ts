import { PhasewireError } from '@phasewire/core';
import type { XmlElement } from './element.js';
import { escapeAttribute, escapeText } from './escape.js';
import { type QName, XML_NAMESPACE } from './names.js';

const USUAL_PREFIXES = new Map([
  ['http://schemas.xmlsoap.org/soap/envelope/', 'soap'],
  ['http://www.w3.org/2003/05/soap-envelope', 'soap'],
  ['http://schemas.xmlsoap.org/soap/encoding/', 'enc'],
  ['http://www.w3.org/2001/XMLSchema', 'xs'],
  ['http://www.w3.org/2001/XMLSchema-instance', 'xsi'],
  ['http://www.w3.org/2004/08/xop/include', 'xop'],
  ['http://www.w3.org/2005/05/xmlmime', 'xmime'],
]);

/**
 * Writes XML without a tree. It chooses the prefixes and declares them on the outermost element, which therefore
 * stands alone. It uses no default namespace. Names are trusted; text and values are escaped.
 */
export class XmlWriter {
  #finished = '';
  #inner = '';
  #isInStartTag = false;
  readonly #open: string[] = [];
  readonly #prefixes = new Map<string, string>();
  #generated = 0;

  /** A name as it is written here, for a value such as that of `xsi:type`. */
  qualify({ namespace, local }: QName): string {
    if (namespace === '') return local;
    if (namespace === XML_NAMESPACE) return `xml:${local}`;
    let prefix = this.#prefixes.get(namespace);
    if (prefix === undefined) {
      const usual = USUAL_PREFIXES.get(namespace);
      prefix =
        usual === undefined || [...this.#prefixes.values()].includes(usual)
          ? `ns${++this.#generated}`
          : usual;
      this.#prefixes.set(namespace, prefix);
    }
    return `${prefix}:${local}`;
  }

  start(name: QName): this {
    const tag = this.qualify(name);
    // The outermost tag is written at its end, when all of its declarations are known.
    if (this.#open.length > 0) this.#content(`<${tag}`);
    this.#open.push(tag);
    this.#isInStartTag = true;
    return this;
  }

  /** Adds an attribute to the element that has just been started. */
  attribute(name: QName, value: string): this {
    if (!this.#isInStartTag) throw outOfPlace(`The attribute ${name.local} must come straight after start()`);
    this.#inner += ` ${this.qualify(name)}="${escapeAttribute(value)}"`;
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
    const tag = this.#open.pop();
    if (tag === undefined) throw outOfPlace('There is no open element to end');
    this.#inner += this.#isInStartTag ? '/>' : `</${tag}>`;
    this.#isInStartTag = false;
    if (this.#open.length === 0) this.#finishOutermost(tag);
    return this;
  }

  /** The outermost elements that have been ended. */
  toString(): string {
    return this.#finished;
  }

  #content(markup: string): void {
    this.#inner += this.#isInStartTag ? `>${markup}` : markup;
    this.#isInStartTag = false;
  }

  #finishOutermost(tag: string): void {
    this.#finished += `<${tag}`;
    for (const [namespace, prefix] of this.#prefixes) {
      this.#finished += ` xmlns:${prefix}="${escapeAttribute(namespace)}"`;
    }
    this.#finished += this.#inner;
    this.#inner = '';
    this.#prefixes.clear();
  }
}

function outOfPlace(problem: string): PhasewireError {
  return new PhasewireError('INVALID_TREE', problem);
}
