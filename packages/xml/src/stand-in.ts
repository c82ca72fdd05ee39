import { XmlElement } from './element.js';
import type { StartTag } from './events.js';

/** Makes an element count as text in the `text` of those around it. `read` is asked each time, and may throw. */
export function standIn(element: XmlElement, read: () => string): void {
  element.standsFor = read;
}

/** Gives the elements of a tree that was parsed anew the text that their twins in the old tree stood for. */
export function carryStandIns(from: XmlElement, to: () => XmlElement): void {
  const keyOf = (element: XmlElement): string => `${element.name} ${element.attribute('href') ?? ''}`;
  const texts = new Map(
    from.findAll().flatMap((old) => (old.standsFor ? [[keyOf(old), old.standsFor]] : [])),
  );
  if (texts.size === 0) return;
  for (const element of to().findAll()) element.standsFor = texts.get(keyOf(element));
}

/** The text that a tag stands for, if `standIn` has given it any. */
export function textBehind(tag: StartTag): string | undefined {
  return tag instanceof XmlElement ? tag.standsFor?.() : undefined;
}
