import type { MemoryMeter } from '@phasewire/core/internal';
import { XmlElement, type XmlNode } from './element.js';
import type { EventSource } from './event-source.js';
import type { StartTag, XmlNote } from './events.js';
import { LongText } from './long-text.js';
import type { ContentReader } from './walk.js';

/** The bytes that V8 takes for the objects of a tree, without the characters, which the scanner counts. */
const WEIGHTS = {
  element: 128,
  list: 48,
  text: 36,
  note: 88,
  attribute: 96,
  declarations: 260,
  declaration: 72,
};

/** Reads content into a tree. One reader serves the element and all inside it. */
export class TreeReader implements ContentReader<XmlElement> {
  readonly #meter: MemoryMeter;
  readonly #text: LongText;
  /** The content of all open elements. Each gets a list of just its size at its end, since one that grows has room to spare. */
  readonly #nodes: XmlNode[] = [];
  readonly #starts: number[] = [];
  readonly #outer: XmlElement[] = [];
  #open: XmlElement;

  constructor(
    private readonly source: Pick<EventSource, 'meter' | 'isTextPartial'>,
    element: XmlElement,
  ) {
    this.#meter = source.meter;
    this.#text = new LongText(source.meter);
    this.#open = element;
  }

  /** A reader for the element that a tag has opened. */
  static of(source: Pick<EventSource, 'meter' | 'isTextPartial'>, tag: StartTag): TreeReader {
    source.meter.take(weightOf(tag));
    return new TreeReader(source, XmlElement.fromTag(tag));
  }

  child(tag: StartTag): this {
    this.#meter.take(weightOf(tag));
    this.#outer.push(this.#open);
    this.#open = XmlElement.fromTag(tag);
    this.#starts.push(this.#nodes.push(this.#open));
    return this;
  }

  take(): void {}

  text(piece: string): void {
    this.#text.add(piece);
    if (this.source.isTextPartial) return;
    this.#meter.take(WEIGHTS.text);
    this.#nodes.push(this.#text.take());
  }

  note(note: XmlNote): void {
    this.#meter.take(WEIGHTS.note);
    this.#nodes.push(note);
  }

  end(): XmlElement {
    const element = this.#open;
    const start = this.#starts.pop() ?? 0;
    if (start < this.#nodes.length) {
      this.#meter.take(WEIGHTS.list);
      XmlElement.adopt(element, this.#nodes.splice(start));
    }
    this.#open = this.#outer.pop() ?? element;
    return element;
  }
}

/** What an element takes that is made of a tag, with a list that is still empty. */
export function weightOf({ attributes, declarations }: StartTag): number {
  const ofAttributes = attributes.length > 0 ? WEIGHTS.list + WEIGHTS.attribute * attributes.length : 0;
  const ofDeclarations = declarations ? WEIGHTS.declarations + WEIGHTS.declaration * declarations.size : 0;
  return WEIGHTS.element + ofAttributes + ofDeclarations;
}
