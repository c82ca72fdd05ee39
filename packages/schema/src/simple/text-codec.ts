import type { NamespaceScope, QName } from '@phasewire/xml';

export { collapseSpace } from './white-space.js';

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
  /**
   * Estimates the heap bytes that parsing a text takes beyond the text. It is absent where they are under 32.
   * With a scope it counts the namespace that each qualified name will hold.
   */
  readonly weigh?: ((text: string, scope?: NamespaceScope) => number) | undefined;
  /** Whether a value may cost much more time than its length suggests, so that a caller should look at the clock. */
  readonly isSlow?: boolean | undefined;
}
