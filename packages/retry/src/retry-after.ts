import type { HeaderMap } from '@phasewire/core';

/** The milliseconds that a reply's Retry-After asks for (RFC 9110, 10.2.3), or 0. */
export function retryAfterOf(headers: HeaderMap): number {
  const value = headers.getAll('retry-after')[0]?.trim() ?? '';
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  // The partner's clock may differ from ours.
  const now = timeOf(headers.get('date') ?? '') ?? Date.now();
  return Math.max(0, (timeOf(value) ?? now) - now);
}

/** An HTTP date is in GMT, though the oldest of its three forms does not say so. */
function timeOf(date: string): number | undefined {
  if (!/\d\d:\d\d:\d\d/.test(date)) return undefined;
  const time = Date.parse(/:\d\d \d{4}$/.test(date) ? `${date} GMT` : date);
  return Number.isNaN(time) ? undefined : time;
}
