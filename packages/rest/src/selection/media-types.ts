import { formatMediaType, parseMediaType } from '@phasewire/core';
import Negotiator from 'negotiator';

/** How closely one of some ranges fits a media type: 2 exactly, 1 by its first half, 0 as any type, and -1 not at all. */
export function fitOf(ranges: readonly string[] | undefined, mediaType: string): number {
  const { type } = parseMediaType(mediaType);
  const fitting = ['*/*', type.replace(/\/.*/, '/*'), type];
  return Math.max(-1, ...(ranges ?? ['*/*']).map((range) => fitting.lastIndexOf(parseMediaType(range).type)));
}

/** The offered type that an Accept header likes best. An offered range becomes the best accepted type within it. */
export function preferred(accept: string | undefined, offered: readonly string[]): string | undefined {
  // The charset that a client accepts is no reason to refuse it.
  const ranges = accept?.replace(/;\s*charset=[^;,]*/gi, '').trim() || '*/*';
  const negotiator = new Negotiator({ headers: { accept: ranges } });
  const within = (range: string): string | undefined =>
    negotiator
      .mediaTypes()
      .map((wanted) =>
        fitOf([range], wanted) >= 0 ? wanted : fitOf([wanted], range) >= 0 ? range : undefined,
      )
      .find(Boolean);
  const candidates = offered.flatMap((type) => (type.includes('*') ? (within(type) ?? []) : type));
  const best = negotiator.mediaType(candidates.map(withoutCharset));
  return candidates.find((type) => withoutCharset(type) === best);
}

/** A media type as far as it counts in negotiation. */
export function withoutCharset(mediaType: string): string {
  const { type, parameters } = parseMediaType(mediaType);
  return formatMediaType(type, { ...Object.fromEntries(parameters), charset: undefined });
}

/** Negative if a client prefers the first type, and 0 if it likes both alike. */
export function compareAccepted(accept: string | undefined, first: string, second: string): number {
  if (first === second) return 0;
  const winner = preferred(accept, [first, second]);
  if (winner !== preferred(accept, [second, first])) return 0;
  return winner === first ? -1 : 1;
}
