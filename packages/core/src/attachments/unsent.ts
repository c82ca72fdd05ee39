import { isObject, isPlainObject } from '../runtime/realms.js';
import { Attachment } from './attachment.js';
import { spent } from './plain-sources.js';

/** Closes the streams among the values of a message that failed, which no encoder may ever have reached. */
export async function disposeUnsent(values: unknown): Promise<void> {
  for (const source of sourcesIn(values)) {
    if (source instanceof Attachment) {
      if (!source.isRepeatable) await source.dispose();
    } else if (Attachment.isSource(source)) await Attachment.from(source).dispose();
    else if (isIterator(source) && !spent.has(source)) {
      spent.add(source);
      source.return?.();
    }
  }
}

/** The attachments, streams and generators among some values. */
export function* sourcesIn(values: unknown): Iterable<object> {
  const reached = new Set([values]);
  // A Set's iteration reaches what is added on the way.
  for (const value of reached) {
    if (!isObject(value)) continue;
    if (Symbol.asyncIterator in value || isIterator(value)) yield value;
    else if (Array.isArray(value) || isPlainObject(value)) {
      for (const inner of Object.values(value)) if (isObject(inner)) reached.add(inner);
    }
  }
}

function isIterator(value: object): value is Iterator<unknown> {
  return Symbol.iterator in value && 'next' in value;
}
