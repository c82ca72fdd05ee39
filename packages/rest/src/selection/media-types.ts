import { parseMediaType } from '@phasewire/core';
import Negotiator from 'negotiator';

/** How closely one of some ranges fits a media type: 2 exactly, 1 by its first half, 0 as any type, and -1 not at all. */
export function fitOf(ranges: readonly string[] | undefined, mediaType: string): number {
  const { type } = parseMediaType(mediaType);
  const fitting = ['*/*', type.replace(/\/.*/, '/*'), type];
  return Math.max(-1, ...(ranges ?? ['*/*']).map((range) => fitting.lastIndexOf(parseMediaType(range).type)));
}

/** The offered type that an Accept header likes best. An offered range becomes the best accepted type within it. */
export function preferred(accept: string | undefined, offered: readonly string[]): string | undefined {
  const negotiator = new Negotiator({ headers: { accept: accept?.trim() || '*/*' } });
  const within = (range: string): string | undefined =>
    negotiator
      .mediaTypes()
      .map((wanted) =>
        fitOf([range], wanted) >= 0 ? wanted : fitOf([wanted], range) >= 0 ? range : undefined,
      )
      .find(Boolean);
  const candidates = offered.flatMap((type) => (type.includes('*') ? (within(type) ?? []) : type));
  // The charset that a client accepts is no reason to refuse it.
  const best = negotiator.mediaType(candidates.map((type) => `${parseMediaType(type).type}; charset=utf-8`));
  return best === undefined
    ? undefined
    : candidates.find((type) => parseMediaType(type).type === parseMediaType(best).type);
}

/** Negative if a client prefers the first type, and 0 if it likes both alike. */
export function compareAccepted(accept: string | undefined, first: string, second: string): number {
  if (first === second) return 0;
  const winner = preferred(accept, [first, second]);
  if (winner !== preferred(accept, [second, first])) return 0;
  return winner === first ? -1 : 1;
}
