import type { Exchange } from '@phasewire/core';
import { markDeviations, type Work } from '@phasewire/core/internal';
import { type DecodeOptions, NeedsTree } from '@phasewire/schema/internal';
import type { XmlElement } from '@phasewire/xml';

/**
 * Reads values, and if they turn out to have references, reads them again from the tree that `within` gives. Nothing
 * outside that tree can be referred to, since a signature may cover it and nothing else.
 */
export function* followingReferences<T>(
  exchange: Exchange,
  options: DecodeOptions,
  within: () => Work<XmlElement> | XmlElement,
  read: (options: DecodeOptions) => Work<T>,
): Work<T> {
  const forget = markDeviations(exchange);
  try {
    return yield* read(options);
  } catch (error) {
    if (!(error instanceof NeedsTree)) throw error;
  }
  forget();
  const tree = within();
  return yield* read({
    ...options,
    references: { within: 'next' in tree ? yield* tree : tree, limits: exchange.limits },
  });
}
