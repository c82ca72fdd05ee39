import { type Message, PhasewireError } from '@phasewire/core';

/** The error for an envelope that would stream, if something did not need all of it. */
export function neededWhole({ exchange, chain }: Message, reason?: string): PhasewireError {
  const who = reason ?? `"${chain.current?.id ?? 'an interceptor'}" needs all of it`;
  return new PhasewireError(
    'LIMIT_EXCEEDED',
    `The envelope cannot stream, because ${who}, and its size is over the limit of ${exchange.limits.bodySize} (limits.bodySize)`,
    { status: 413 },
  );
}
