import type { HeaderMap } from '@phasewire/core';
import { maskerFor, type MaskOptions } from './mask-options.js';

/** Takes secrets out of messages as the log does, for whoever else stores or shows them. Each becomes `***`. */
export interface Masking {
  /** Any text, even cut off or malformed, as it may be shown. Control characters are spelled out. */
  text(text: string, options?: { readonly wasCut?: boolean; readonly isForm?: boolean }): string;
  /** One value of a message. It stays as it is, unless it holds a URL or a document that has a secret. */
  value(text: string): string;
  /** By their names in lower case. */
  headers(headers: HeaderMap): Record<string, string>;
  /** Whether the value of a name is secret in some place. */
  isSecret(place: keyof MaskOptions, name: string): boolean;
}

/** The masking of the usual secrets, and of the names in `options`. */
export function createMasking(options: MaskOptions = {}): Masking {
  return maskerFor(options);
}
