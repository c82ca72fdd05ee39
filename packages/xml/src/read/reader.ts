import { PhasewireError } from '@phasewire/core';
import { type MemoryMeter, runAtOnce, type Work } from '@phasewire/core/internal';
import { checkReadOptions, type ReadXmlOptions, scanDocument } from './document.js';
import { XmlElement } from '../tree/element.js';
import type { EventSource } from './event-source.js';
import { EventQueue, type StartTag, type XmlEvent } from './events.js';
import { LongText } from './long-text.js';
import { TreeEvents } from '../tree/tree-events.js';
import { TreeReader } from '../tree/tree-reader.js';
import { ended, readToEnd, rootTag, Walk } from './walk.js';

/** Pulls events from a document, or from a tree, one at a time. */
export class XmlReader {
  readonly #source: EventSource;
  readonly #queue = new EventQueue();
  readonly #text: LongText;

  constructor(source: string | Uint8Array | XmlElement, options: ReadXmlOptions = {}) {
    this.#source =
      source instanceof XmlElement ? new TreeEvents(source) : scanDocument(source, checkReadOptions(options));
    this.#text = new LongText(this.#source.meter);
  }

  /** The next event, which stays to be read. */
  peek(): XmlEvent {
    const event = this.#lookAhead(0);
    if (event === undefined) throw ended();
    return event;
  }

  next(): XmlEvent {
    const event = this.peek();
    this.#queue.dropFirst();
    return event;
  }

  /** Reads the document's first start tag. */
  root(): StartTag {
    const tag = this.nextChild();
    if (!tag) throw new PhasewireError('MALFORMED_XML', 'The XML has no root element');
    return tag;
  }

  /** Passes over text and notes to the next child's start tag, or through the end tag if there is none. */
  nextChild(): StartTag | undefined {
    for (let event = this.next(); event !== null; event = this.next()) {
      if (typeof event !== 'string' && event.kind === 'element') return event;
    }
    return undefined;
  }

  /** The start tag that `nextChild` would give. Nothing is passed over. */
  peekChild(): StartTag | undefined {
    for (let offset = 0; ; offset++) {
      const event = this.#lookAhead(offset);
      if (event === null || event === undefined) return undefined;
      if (typeof event !== 'string' && event.kind === 'element') return event;
    }
  }

  /** Reads text up to the next start or end tag, which stays to be read. */
  text(): string {
    let text = '';
    for (let event = this.peek(); event !== null; event = this.peek()) {
      if (typeof event === 'string') text += event;
      else if (event.kind === 'element') break;
      this.#queue.dropFirst();
    }
    return text;
  }

  /** Passes over the rest of the open element. */
  skip(): void {
    for (let depth = 1; depth > 0;) depth += this.nextChild() ? 1 : -1;
  }

  /** Reads the rest of the element that `tag` opened, as a tree. */
  element(tag: StartTag): XmlElement {
    return this.fill(XmlElement.fromTag(tag));
  }

  /** Reads the rest of the open element into `element`. */
  fill(element: XmlElement): XmlElement {
    const tree = new TreeReader({ meter: this.#source.meter, isTextPartial: false }, element);
    for (let depth = 1; depth > 0;) {
      const event = this.next();
      if (event === null) {
        tree.end();
        depth--;
      } else if (typeof event === 'string') tree.text(event);
      else if (event.kind === 'element') {
        tree.child(event);
        depth++;
      } else tree.note(event);
    }
    return element;
  }

  /** Reads to the end of the document, so that anything malformed there is found, and gives what was left. */
  finish(): XmlEvent[] {
    this.#readAll();
    return this.#queue.takeAll();
  }

  #lookAhead(offset: number): XmlEvent | undefined {
    for (;;) {
      const event = this.#queue.at(offset);
      if (event !== undefined || this.#source.isDone) return event;
      // A tree is taken whole, so that it may be edited while it is read.
      if (this.#source instanceof TreeEvents) this.#readAll();
      else this.#readSlice();
    }
  }

  #readAll(): void {
    while (!this.#source.isDone) this.#readSlice();
  }

  #readSlice(): void {
    const source = this.#source;
    for (let event; (event = source.next(true)) !== undefined;) {
      if (typeof event !== 'string') {
        this.#queue.add(event);
        continue;
      }
      this.#text.add(event);
      if (!source.isTextPartial) this.#queue.add(this.#text.take());
    }
  }
}

/** Parses a document into a tree, and gives its root. */
export function parseXml(source: string | Uint8Array, options: ReadXmlOptions = {}): XmlElement {
  return runAtOnce(readTree(source, checkReadOptions(options)));
}

/** Like `parseXml`, as work that can be done in slices. `weigh` says what each element counts against the meter. */
export function* readTree(
  document: string | Uint8Array,
  options: ReadXmlOptions,
  meter?: MemoryMeter,
  weigh?: (tag: StartTag) => number,
): Work<XmlElement> {
  const source = scanDocument(document, options, meter);
  const root = yield* new Walk(source, TreeReader.of(source, yield* rootTag(source), weigh)).run();
  yield* readToEnd(source);
  return root;
}
