import { quote, shortName } from '@phasewire/core/internal';
import type { XmlElement } from '@phasewire/xml';
import { newId } from '../ids.js';
import { make, one, optional, refusal, textOf } from '../vocabulary.js';

/** How old a message may be. All are in milliseconds. */
export interface Freshness {
  /** From its Created until its envelope arrives. 300,000 unless given. */
  readonly maxAge: number;
  /** How far the sender's clock may be from ours. 60,000 unless given. */
  readonly clockSkew: number;
  /** How much longer its attachments may take. 300,000 unless given. */
  readonly maxTransfer: number;
}

/** A `wsu:Timestamp` for a time. */
export function makeTimestamp(lifetime: number, now: number): XmlElement {
  const at = (offset: number): string => new Date(now + offset).toISOString();
  return make('wsu:Timestamp', { 'wsu:Id': newId('TS') }, [
    make('wsu:Created', {}, at(0)),
    make('wsu:Expires', {}, at(lifetime)),
  ]);
}

/** Checks a `wsu:Timestamp`, unless `now` is undefined, and gives when it was created. */
export function checkTimestamp(timestamp: XmlElement, now: number | undefined, freshness: Freshness): number {
  const expires = optional(timestamp, 'wsu:Expires');
  if (expires && instantOf(expires) + freshness.clockSkew < (now ?? -Infinity)) {
    throw refusal(`The timestamp expired at ${shortName(expires.text.trim())} (freshness.clockSkew)`);
  }
  return checkCreated(one(timestamp, 'wsu:Created'), now, freshness);
}

/** Checks a `wsu:Created`, unless `now` is undefined, and gives its time. */
export function checkCreated(
  element: XmlElement,
  now: number | undefined,
  { maxAge, clockSkew }: Freshness,
): number {
  const created = instantOf(element);
  const age = (now ?? created) - created;
  if (age < -clockSkew) {
    throw refusal(
      `The ${element.parent?.local ?? ''} was created in the future, at ${shortName(element.text.trim())} (freshness.clockSkew)`,
    );
  }
  if (age > maxAge + clockSkew) {
    throw refusal(
      `The ${element.parent?.local ?? ''} was created too long ago, at ${shortName(element.text.trim())} (freshness.maxAge)`,
    );
  }
  return created;
}

/** A time without a zone is in UTC, as the specification demands of all of them. */
function instantOf(element: XmlElement): number {
  const [, time, zone = 'Z'] =
    /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?$/.exec(textOf(element).trim()) ?? [];
  const instant = Date.parse(`${time ?? 'invalid'}${zone}`);
  if (Number.isNaN(instant)) throw refusal(`${element.local} is not a time: ${quote(element.text)}`);
  return instant;
}
