import { isObject, isPlainObject } from '../realms.js';
import { Attachment } from './attachment.js';

/** Closes the streams among the values of a message that failed, which no encoder may ever have reached. */
export async function disposeUnsent(values: unknown): Promise<void> {
  const reached = new Set([values]);
  // A Set's iteration reaches what is added on the way.
  for (const value of reached) {
    if (value instanceof Attachment) {
      if (!value.isRepeatable) await value.dispose();
    } else if (Attachment.isSource(value)) {
      await Attachment.from(value).dispose();
    } else if (Array.isArray(value) || isPlainObject(value)) {
      for (const inner of Object.values(value)) if (isObject(inner)) reached.add(inner);
    }
  }
}
