import type { QName } from '../names.js';
import type { NamespaceScope } from '../namespace-scope.js';

/** An attribute. Namespace declarations are not among them. */
export interface XmlAttribute extends QName {
  readonly prefix: string;
  readonly value: string;
}

/** The start of an element. */
export interface StartTag extends QName {
  readonly kind: 'element';
  readonly prefix: string;
  readonly attributes: readonly XmlAttribute[];
  readonly scope: NamespaceScope;
  /** Those of the scope's declarations that this tag makes itself. */
  readonly declarations: ReadonlyMap<string, string> | undefined;
  /** Where the tag ends in its document, or 0 if it came from none. */
  readonly line: number;
}

/** A comment or a processing instruction, with what stands between its delimiters. */
export interface XmlNote {
  readonly kind: 'comment' | 'instruction';
  readonly content: string;
}

/** What a reader meets next: a start tag, text, a note, or `null` for an end tag. */
export type XmlEvent = StartTag | XmlNote | string | null;

/** Events that wait to be read. Once it has been emptied, it fills the same room again. */
export class EventQueue {
  readonly #events: XmlEvent[] = [null];
  #start = 0;
  #end = 0;

  add(event: XmlEvent): void {
    this.#events[this.#end++] = event;
  }

  /** The event so far from the front, or undefined if there are not that many. */
  at(offset: number): XmlEvent | undefined {
    const position = this.#start + offset;
    return position < this.#end ? this.#events[position] : undefined;
  }

  dropFirst(): void {
    if (++this.#start < this.#end) return;
    this.#start = 0;
    this.#end = 0;
  }

  takeAll(): XmlEvent[] {
    const events = this.#events.slice(this.#start, this.#end);
    this.#start = 0;
    this.#end = 0;
    return events;
  }
}

/** The attributes of a tag that has none. */
export const NO_ATTRIBUTES: readonly XmlAttribute[] = [];

/** The value of a tag's attribute. */
export function attributeOf(
  tag: Pick<StartTag, 'attributes'>,
  local: string,
  namespace = '',
): string | undefined {
  const { attributes } = tag;
  for (let index = 0; index < attributes.length; index++) {
    const attribute = attributes[index];
    if (attribute?.local === local && attribute.namespace === namespace) return attribute.value;
  }
  return undefined;
}

/** Whether text is all XML white space. */
export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}
