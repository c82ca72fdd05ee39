import type { Deviation } from '@phasewire/core';
import { MASK, type Masker } from '@phasewire/core/internal-masking';

const QUOTED = /"((?:[^"\\]|\\.)*)(?:"|$)/g;

/**
 * A deviation without its secrets. Its path does not name every element around the value, and the value may have been
 * encrypted, so a value is also masked unless the logged payload shows it anyway.
 */
export function maskDeviation(deviation: Deviation, masker: Masker, payload = ''): Deviation {
  const { kind, path, found, done } = deviation;
  const isSecret = namesIn(path).some((name) => masker.quotesSecret(`${name}: "`));
  const isHidden = isSecret || quotationsIn(found).some((text) => !isShownIn(payload, text));
  return {
    kind,
    path: masker.text(path),
    found: masker.text(isHidden ? found.replace(/(?:"|(?<=\bgot )).*/, MASK) : found),
    done: masker.text(isHidden ? done.replace(/(?<=^read as )(?!absent$|null$).*/, MASK) : done),
  };
}

/** A name may have dots of its own, and the second element of one name has a number. */
function namesIn(path: string): string[] {
  return [path, path.replace(/_\d+(?=[.[]|$)/g, '')];
}

/** A quotation may have been cut short. */
function quotationsIn(text: string): string[] {
  return [...text.matchAll(QUOTED)].map(([, quoted = '']) => quoted.replace(/…$/, ''));
}

/** Only the start of a value counts, since a short secret may well be found inside other text. */
function isShownIn(payload: string, text: string): boolean {
  return payload.startsWith(text) || ['>', '"', "'"].some((opening) => payload.includes(opening + text));
}
