import { PhasewireError } from '@phasewire/core';
import type { FailedAttempt } from './options.js';

/** What a failure says of its request: it was `not-done`, it is `in-doubt`, or the failure is `final`. */
export type Verdict = 'not-done' | 'in-doubt' | 'final';

/** Judges by the reply's own status, since an error may also come from a call that an interceptor has made. */
export function verdictOn({ error, status }: FailedAttempt): Verdict {
  if (status === 429 || status === 503) return 'not-done';
  if (status === 502 || status === 504) return 'in-doubt';
  if (!(error instanceof PhasewireError)) return 'final';
  // Another attempt with a proxy's wrong password would only bring its account nearer to being locked.
  if (error.code === 'PROXY_REFUSED') return (error.status ?? 0) >= 500 ? 'not-done' : 'final';
  if (error.isUnsent && status === undefined) return 'not-done';
  const isCut = error.code === 'TIMEOUT' || error.code === 'CONNECTION_LOST';
  return isCut && (status ?? 200) < 300 ? 'in-doubt' : 'final';
}
