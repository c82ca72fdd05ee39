// The short cut for a tag whose attributes are those that it had last time, or some of them, in the same order.
import type { Limits } from '@phasewire/core';
import { NO_ATTRIBUTES, type StartTag, type XmlAttribute } from '../read/events.js';
import { type Words, wordsOf } from '../bytes/words.js';
import { GREATER, QUOTE, SLASH } from './bytes.js';
import { passCharacters } from './characters.js';
import { type Input, STARVED } from './input.js';
import { SHORT_RUN } from './long-runs.js';
import { MOST_EXPECTED, Spans } from './spans.js';
import { IN_QUOTES } from './start-tag.js';

/** An attribute without a prefix. */
export interface ExpectedAttribute {
  readonly local: string;
  /** `name="` */
  readonly opening: Words;
}

const LONGEST_NAME = 64;

/** The values of the tag that is being read, by their places in what is expected. */
const values = new Spans(IN_QUOTES);

/** What to expect of the next tag like this one. What is `known` stays unless the tag has as many or more. */
export function expectedOf(
  { attributes, declarations }: StartTag,
  known: readonly ExpectedAttribute[] | undefined,
): readonly ExpectedAttribute[] | undefined {
  const { length } = attributes;
  if (declarations || length === 0 || length > MOST_EXPECTED || length < (known?.length ?? 0)) return known;
  if (attributes.some(({ prefix, local }) => prefix !== '' || local.length > LONGEST_NAME)) return known;
  return attributes.map(({ local }) => known?.find((one) => one.local === local) ?? expectedAttribute(local));
}

/** An attribute of some name. */
export function expectedAttribute(local: string): ExpectedAttribute {
  return { local, opening: wordsOf(`${local}="`) };
}

/** Checks a tag's attributes, and reads them if they are all as expected. */
export class ExpectedAttributeReader {
  /** Whether the tag that was passed ended in `/>`. */
  wasEmpty = false;
  #count = 0;

  constructor(
    private readonly input: Input,
    private readonly limits: Limits,
  ) {}

  /** Checks from the end of a tag's name through its `>`, and gives the place after it, if all is as expected. */
  pass(afterName: number, expected: readonly ExpectedAttribute[]): number | undefined {
    if (expected.length > this.limits.xmlAttributes) return undefined;
    try {
      return this.#passEnd(this.#passAttributes(afterName, expected));
    } catch (error) {
      // Only the general path can wait for the rest of a reference.
      if (error === STARVED) return undefined;
      throw error;
    }
  }

  /** The value of an expected attribute, if the tag that has just been passed has it. */
  valueAt(index: number): string | undefined {
    return values.textAt(index, this.input);
  }

  /** The attributes that have just been passed. */
  read(expected: readonly ExpectedAttribute[]): readonly XmlAttribute[] {
    if (this.#count === 0) return NO_ATTRIBUTES;
    const attributes = new Array<XmlAttribute>(this.#count);
    for (let index = 0, filled = 0; filled < attributes.length; index++) {
      const value = this.valueAt(index);
      if (value === undefined) continue;
      attributes[filled++] = { namespace: '', local: expected[index]?.local ?? '', prefix: '', value };
    }
    return attributes;
  }

  /** Gives the place after the last one that is as expected. */
  #passAttributes(from: number, expected: readonly ExpectedAttribute[]): number {
    const { input } = this;
    const { bytes } = input;
    let at = from;
    let next = input.afterSpace(at);
    this.#count = 0;
    for (let index = 0, opening; index < expected.length && (opening = expected[index]?.opening); index++) {
      values.clear(index);
      if (next === at || !input.has(next, opening)) continue;
      if (opening.length - '="'.length > this.limits.xmlNameSize) break;
      const start = next + opening.length;
      input.found = 0;
      const end = passCharacters(input, start, IN_QUOTES, Math.min(start + SHORT_RUN, bytes.length));
      if (bytes[end] !== QUOTE || !values.note(index, input, start, end)) break;
      this.#count++;
      next = input.afterSpace((at = end + 1));
    }
    return next;
  }

  #passEnd(at: number): number | undefined {
    const { bytes } = this.input;
    this.wasEmpty = bytes[at] === SLASH;
    const last = this.wasEmpty ? at + 1 : at;
    return bytes[last] === GREATER ? last + 1 : undefined;
  }
}
