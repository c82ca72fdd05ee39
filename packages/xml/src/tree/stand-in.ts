// A signed `xop:Include` stands for its part's base64, in the `text` of the elements around it and of their copies.
import type { StartTag } from '../read/events.js';

const texts = new WeakMap<StartTag, () => string>();

/** Makes an `Include` count as text. `read` is asked each time, and may throw. */
export function standIn(include: StartTag, read: () => string): void {
  texts.set(include, read);
}

/** What `standIn` was given for an element. */
export function standInOf(tag: StartTag): (() => string) | undefined {
  return tag.local === 'Include' ? texts.get(tag) : undefined;
}

/** The text that an element stands for, if any. */
export function textBehind(tag: StartTag): string | undefined {
  return standInOf(tag)?.();
}
