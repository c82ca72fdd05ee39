// The short cut for a record: an element whose attributes and children are all plain texts. Rows are mostly records.
import type { Limits } from '@phasewire/core';
import type { ExpectedRecord, ExpectedTag, RecordTexts } from '../read/event-source.js';
import { LESS } from './bytes.js';
import { passCharacters } from './characters.js';
import type { ExpectedAttributeReader } from './expected-attributes.js';
import { type Input, SLICE, STARVED } from './input.js';
import type { Tags } from './names.js';
import type { OpenElements } from './open-elements.js';
import { Spans } from './spans.js';
import { IN_TEXT } from './text.js';

/** The children of the record that is being read, by their places in what is expected. */
const texts = new Spans(IN_TEXT);

/** Looks at a record without reading it, so that a codec can still leave it to the general path. */
export class RecordReader implements RecordTexts {
  #end = 0;
  #elements = 0;

  constructor(
    private readonly input: Input,
    private readonly open: OpenElements,
    private readonly attributes: ExpectedAttributeReader,
    private readonly limits: Limits,
  ) {}

  /** The tags of an expected element, if its last spelling would mean the same here. */
  tagsOf({ spelling, namespace }: ExpectedTag): Tags | undefined {
    if (!spelling || spelling.bytes.length > this.limits.xmlNameSize) return undefined;
    return this.open.scope.namespaceOf(spelling.prefix) === namespace ? spelling.tags : undefined;
  }

  /** Whether the next element is such a record. */
  find(tag: ExpectedTag, { attributes, children }: ExpectedRecord): boolean {
    const { input, open, limits } = this;
    const tags = this.tagsOf(tag);
    if (!tags || !input.has(input.position, tags.opening)) return false;
    if (open.depth + 2 > limits.xmlDepth || open.count + children.length >= limits.xmlElements) return false;
    const start = this.attributes.pass(input.position + tags.opening.length, attributes);
    if (start === undefined) return false;
    this.#elements = 1;
    if (this.attributes.wasEmpty) {
      for (let index = 0; index < children.length; index++) texts.clear(index);
      this.#end = start;
      return true;
    }
    const end = this.#passChildren(start, children);
    if (end === undefined || !input.has(end, tags.end)) return false;
    this.#end = end + tags.end.length;
    return true;
  }

  attribute(index: number): string | undefined {
    return this.attributes.valueAt(index);
  }

  child(index: number): string | undefined {
    return texts.textAt(index, this.input);
  }

  accept(): void {
    this.input.position = this.#end;
    this.open.count += this.#elements;
  }

  /** Gives the place after them, and after any white space. */
  #passChildren(from: number, children: readonly ExpectedTag[]): number | undefined {
    const { input } = this;
    const limit = Math.min(from + SLICE, input.bytes.length);
    let at = this.#nextMarkup(from);
    for (let index = 0, child; index < children.length && (child = children[index]); index++) {
      const tags = this.tagsOf(child);
      if (!tags || !input.has(at, tags.start)) {
        texts.clear(index);
        continue;
      }
      const start = at + tags.start.length;
      const end = passText(input, start, limit);
      if (!input.has(end, tags.end) || !texts.note(index, input, start, end)) return undefined;
      this.#elements++;
      at = this.#nextMarkup(end + tags.end.length);
    }
    return at;
  }

  #nextMarkup(from: number): number {
    return this.input.bytes[from] === LESS ? from : this.input.afterIndentation(from);
  }
}

/** Gives the place after a text. One that is malformed or cut off is left to the general path, by a place where no tag can be. */
export function passText(input: Input, from: number, limit: number): number {
  input.found = 0;
  input.isLookingAhead = true;
  try {
    return passCharacters(input, from, IN_TEXT, limit);
  } catch (error) {
    if (error !== STARVED) throw error;
    return input.bytes.length;
  } finally {
    input.isLookingAhead = false;
  }
}
