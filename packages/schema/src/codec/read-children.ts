import { quote, shortName } from '@phasewire/core/internal';
import { formatName, type StartTag, type XmlReader } from '@phasewire/xml';
import { isBlank, textBehind } from '@phasewire/xml/internal';
import type { ElementDeclaration } from '../model.js';
import type { Field, Layout } from '../shape/layout.js';
import { checkCount, countOf, type Properties, slotsFor } from '../shape/occurrences.js';
import { isComplete } from '../shape/order.js';
import { at, ValueError } from '../value-error.js';
import type { DecodeOptions } from './options.js';
import { Placement } from './placement.js';

/** One decoding of one document. */
export interface Decoding {
  readonly reader: XmlReader;
  readonly options: DecodeOptions;
  element(declaration: ElementDeclaration, tag: StartTag): unknown;
}

/** Reads the children of the open element into an object's properties. */
export function readChildren(decoding: Decoding, placement: Placement, object: Properties): void {
  const { reader, options } = decoding;
  const collector = new Collector(decoding, placement, object);
  for (let event = reader.next(); event !== null; event = reader.next()) {
    if (typeof event === 'string') {
      if (isBlank(event) || (options.unknown === 'skip' && placement.layout.fields.length === 0)) continue;
      throw new ValueError(`expected elements, got the text ${quote(event.trim())}`);
    }
    if (event.kind === 'element' && !collector.take(event)) passOver(decoding, event);
  }
  collector.finish();
}

/** Reads text and declared elements, keeping their order. */
export function readMixed(decoding: Decoding, item: Layout): unknown[] {
  const items: unknown[] = [];
  for (;;) {
    const text = readLooseText(decoding.reader);
    if (text !== '') items.push(text);
    const tag = decoding.reader.nextChild();
    if (!tag) return items;
    const object = {};
    try {
      if (new Collector(decoding, Placement.of(item), object).take(tag)) items.push(object);
      else passOver(decoding, tag);
    } catch (error) {
      throw at(error, '$mixed', items.length);
    }
  }
}

/** Reads the text before the next tag, where an element could follow. A signed `xop:Include` counts as its base64. */
export function readLooseText(reader: XmlReader): string {
  const text = reader.text();
  const next = reader.peekChild();
  const included = next && textBehind(next);
  if (included === undefined) return text;
  reader.nextChild();
  reader.skip();
  return text + included + reader.text();
}

/** Skips or refuses an element that the schema does not have. */
function passOver({ reader, options }: Decoding, tag: StartTag): void {
  if (options.unknown !== 'skip') {
    throw new ValueError(`the element ${shortName(formatName(tag))} is not expected here`);
  }
  reader.skip();
}

/** Puts children into one object: an element's value, or one turn of a repeated group. */
class Collector {
  #last: Field | undefined;
  /** The position of the furthest field that has a child. */
  #furthest = -1;
  /** The turn that is being filled, while `#last` is a repeated group. */
  #turn: Collector | undefined;

  constructor(
    private readonly decoding: Decoding,
    private readonly placement: Placement,
    private readonly object: Properties,
  ) {}

  /** Reads a child, and says whether it has a place. */
  take(tag: StartTag): boolean {
    const following = this.placement.following(tag, this.#furthest);
    const field =
      following ??
      this.placement.sole(tag, this.object) ??
      this.#next(tag) ??
      this.placement.find(tag, this.object, this.#last, this.#anyNamespace);
    if (field) this.#put(field, tag);
    return field !== undefined;
  }

  finish(): void {
    this.#finishTurn();
    const { layout } = this.placement;
    const allowMissing = this.decoding.options.missing === 'allow';
    for (const slot of slotsFor(layout, this.object, allowMissing)) {
      checkCount(slot, this.object[slot.field.key], allowMissing);
    }
    for (const field of layout.fields) if (field.repeated) this.object[field.key] ??= [];
  }

  get #anyNamespace(): boolean {
    return this.decoding.options.wrongNamespace === 'allow';
  }

  #put(field: Field, tag: StartTag): void {
    if (field !== this.#last) this.#finishTurn();
    this.#last = field;
    this.#furthest = Math.max(this.#furthest, field.position);
    if (field.kind === 'group') {
      this.#putInTurn(field, tag);
      return;
    }
    try {
      const value =
        field.kind === 'element'
          ? this.decoding.element(field.element, tag)
          : this.decoding.reader.element(tag);
      if (field.repeated) this.#itemsOf(field).push(value);
      else this.object[field.key] = value;
    } catch (error) {
      throw at(error, field.key, field.repeated ? countOf(field, this.object) : undefined);
    }
  }

  #putInTurn(field: Field & { kind: 'group' }, tag: StartTag): void {
    const continued = this.#turn && this.#turn.#continuation(tag);
    if (!continued) this.#finishTurn();
    if (!this.#turn) {
      this.#turn = new Collector(this.decoding, Placement.of(field.item), {});
      this.#itemsOf(field).push(this.#turn.object);
    }
    try {
      if (continued) this.#turn.#put(continued, tag);
      else this.#turn.take(tag);
    } catch (error) {
      throw at(error, field.key, countOf(field, this.object) - 1);
    }
  }

  /** The field in which a child is next in schema order. */
  #next(tag: StartTag): Field | undefined {
    if (this.#turn && this.#turn.#next(tag)) return this.#last;
    if (this.#turn && !this.#turn.#isComplete()) return undefined;
    return this.placement.next(tag, this.object, this.#last, this.#anyNamespace);
  }

  /** The field in which a child carries on this turn, unless it begins the next one. */
  #continuation(tag: StartTag): Field | undefined {
    const stray = this.#last && this.placement.beside(tag, this.object, this.#last, this.decoding.options);
    if (!stray) return undefined;
    const next = this.#next(tag);
    if (next) return next;
    return this.#isComplete() && this.placement.startsWith(tag, this.#anyNamespace) ? undefined : stray;
  }

  #isComplete(): boolean {
    return isComplete(this.placement.layout.root, this.object) && (!this.#turn || this.#turn.#isComplete());
  }

  #finishTurn(): void {
    if (!this.#turn || !this.#last) return;
    try {
      this.#turn.finish();
    } catch (error) {
      throw at(error, this.#last.key, countOf(this.#last, this.object) - 1);
    }
    this.#turn = undefined;
  }

  #itemsOf(field: Field): unknown[] {
    // Only this class puts anything under a repeated field's key.
    return (this.object[field.key] ??= []) as unknown[];
  }
}
