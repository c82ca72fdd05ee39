import { PhasewireError } from '@phasewire/core';

/** The error for a message that is not the multipart that it claims to be. */
export function malformed(problem: string): PhasewireError {
  return new PhasewireError('MALFORMED_MIME', `The multipart message ${problem}`, { status: 400 });
}
