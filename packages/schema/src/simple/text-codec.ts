import type { NamespaceScope, QName } from '@phasewire/xml';

/** What turns a name into `prefix:local`, declaring the prefix. */
export interface Qualifier {
  qualify(name: QName): string;
}

/** Converts between the text of a simple type and its values. Both directions throw a ValueError. */
export interface TextCodec {
  parse(text: string, scope: NamespaceScope): unknown;
  format(value: unknown, qualifier: Qualifier): string;
  /** Orders two parsed values, for range facets. NaN means that they have no order. */
  readonly compare?: ((first: unknown, second: unknown) => number) | undefined;
  /** Estimates the heap bytes that parsing a text takes beyond the text. It is absent where they are under 32. */
  readonly weigh?: ((text: string) => number) | undefined;
  /** Whether a value may cost much more time than its length suggests, so that a caller should look at the clock. */
  readonly isSlow?: boolean | undefined;
}

/** XML Schema's `replace`: each tab and line end becomes a space. */
export function replaceSpace(text: string): string {
  return text.replace(/[\t\n\r]/g, ' ');
}

/** XML Schema's `collapse`: runs of white space become one space, and none stays at the ends. */
export function collapseSpace(text: string): string {
  return /[ \t\n\r]/.test(text) ? text.replace(/[ \t\n\r]+/g, ' ').replace(/^ | $/g, '') : text;
}
