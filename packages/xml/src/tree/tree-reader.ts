import type { MemoryMeter } from '@phasewire/core/internal';
import { XmlElement, type XmlNode } from './element.js';
import type { EventSource } from '../read/event-source.js';
import type { StartTag, XmlNote } from '../read/events.js';
import { LongText } from '../read/long-text.js';
import { LINE_FEED } from '../scanner/bytes.js';
import { weightOf, weightOfList, WEIGHTS } from './tree-weights.js';
import type { ContentReader } from '../read/walk.js';

/** The last indentation of each length. */
const margins = new Array<string | undefined>(64).fill(undefined);

/** Half of the nodes of an indented document are the same few margins, so they need not each be a string. */
function sharedIfMargin(text: string): string {
  if (text.length >= margins.length || text.charCodeAt(0) !== LINE_FEED) return text;
  const known = margins[text.length];
  if (known === text) return known;
  return text.trim() === '' ? (margins[text.length] = text) : text;
}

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
    private readonly weigh = weightOf,
  ) {
    this.#meter = source.meter;
    this.#text = new LongText(source.meter);
    this.#open = element;
  }

  /** A reader for the element that a tag has opened. */
  static of(
    source: Pick<EventSource, 'meter' | 'isTextPartial'>,
    tag: StartTag,
    weigh = weightOf,
  ): TreeReader {
    source.meter.take(weigh(tag));
    return new TreeReader(source, XmlElement.fromTag(tag), weigh);
  }

  child(tag: StartTag): this {
    this.#meter.take(this.weigh(tag));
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
    this.#nodes.push(sharedIfMargin(this.#text.take()));
  }

  note(note: XmlNote): void {
    this.#meter.take(WEIGHTS[note.kind]);
    this.#nodes.push(note);
  }

  end(): XmlElement {
    const element = this.#open;
    const start = this.#starts.pop() ?? 0;
    if (start < this.#nodes.length) {
      const nodes = this.#nodes.splice(start);
      this.#meter.take(weightOfList(nodes));
      XmlElement.adopt(element, nodes);
    }
    this.#open = this.#outer.pop() ?? element;
    return element;
  }
}

/** Adds nodes that need no checks and have no other place, however many they are. It keeps the list. */
export function adopt(parent: XmlElement, nodes: XmlNode[]): void {
  XmlElement.adopt(parent, nodes);
}

/** Puts all that `holder` has in the place of an element, however many nodes that is. */
export function replaceByContent(element: XmlElement, holder: XmlElement): void {
  const { parent } = element;
  if (!parent) return;
  const [siblings, { nodes }] = [parent.nodes, holder];
  const place = siblings.indexOf(element);
  holder.replaceChildren();
  adopt(parent.replaceChildren(), siblings.slice(0, place).concat(nodes, siblings.slice(place + 1)));
}
