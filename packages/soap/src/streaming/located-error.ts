import { type Message, PhasewireError } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';
import { ValueError } from '@phasewire/schema';
import { NeedsTree } from '@phasewire/schema/internal';

/** What to throw for a failure after some values have been given out: it says where in them the message broke off. */
export function locatedError(message: Message, error: unknown, path: string): unknown {
  const { exchange, status } = message;
  if (exchange.isCancelled) return exchange.signal.reason;
  if (error instanceof NeedsTree) {
    const advice = 'A message with references cannot stream, so ask for this one whole';
    return message.refusal(
      withPath(new PhasewireError('UNSUPPORTED', `${error.message}. ${advice}`), error.path),
    );
  }
  if (!(error instanceof PhasewireError) || error instanceof ValueError || path === '') {
    return message.refusal(error);
  }
  const details = { status: exchange.side === 'client' ? status : error.status, cause: error };
  return message.refusal(
    withPath(new PhasewireError(error.code, `${shortName(path)}: ${error.message}`, details), path),
  );
}

function withPath(error: PhasewireError, path: string): PhasewireError {
  return Object.assign(error, { path });
}
