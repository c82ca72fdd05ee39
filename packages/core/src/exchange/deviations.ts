import { Key } from '../settings/context.js';
import { oneLine, shortName } from '../failures/foreign-text.js';
import type { Exchange } from '../model.js';

/** A place where a received message breaks a rule, and what was done instead of refusing it. */
export interface Deviation {
  /** `read` where its meaning was plain, `skipped` where the schema lacks it, and `left-out` where a value is lost. */
  readonly kind: 'read' | 'skipped' | 'left-out';
  /** Where it is, such as `order.line[3].quantity`. It is empty for the message as a whole. */
  readonly path: string;
  /** Such as `expected xs:boolean, got "True"`. */
  readonly found: string;
  /** Such as `read as true`. */
  readonly done: string;
}

/** Of each kind, this many are listed, and this many are looked at. The others are only counted. */
const [MOST_LISTED, MOST_LOOKED_AT] = [50, 2000];
/** Every row of a report may deviate in the same way, and must not crowd out the rest. */
const MOST_ALIKE = 5;

/** The deviations of one kind. */
class Tally {
  seen = 0;
  listed = 0;
  readonly #alike = new Map<string, number>();

  /** Whether a deviation that has been seen is worth listing. */
  admits({ path, found }: Deviation): boolean {
    const pattern = `${path.replace(/\[\d+\]/g, '')} ${found.replace(/".*/, '')}`;
    const count = this.#alike.get(pattern) ?? 0;
    if (count >= MOST_ALIKE) return false;
    this.#alike.set(pattern, count + 1);
    this.listed++;
    return true;
  }
}

interface Log {
  readonly listed: Deviation[];
  readonly tallies: Map<Deviation['kind'], Tally>;
}

const LOG = new Key<Log>('deviations');

/** The deviations of the message that an exchange has received. Where there are many, an entry at the end counts the rest. */
export function deviationsOf(exchange: Exchange): Deviation[] {
  const { listed = [], tallies = [] } = exchange.get(LOG) ?? {};
  const rest = [...tallies]
    .filter(([, tally]) => tally.seen > tally.listed)
    .map(([kind, tally]) => ({
      kind,
      path: '',
      found: `${tally.seen - tally.listed} more deviations`,
      done: `${kind.replace('-', ' ')}, and not listed`,
    }));
  return [...listed, ...rest];
}

/** Notes a deviation of the message that an exchange is receiving, for its caller and its log. */
export function reportDeviation(exchange: Exchange, { kind, ...words }: Deviation): void {
  noteDeviation(exchange, kind, () => words);
}

/** Like `reportDeviation`, for a reader that may meet millions. `describe` is called only for those that may be listed. */
export function noteDeviation(
  exchange: Exchange,
  kind: Deviation['kind'],
  describe: () => Omit<Deviation, 'kind'>,
): void {
  let log = exchange.get(LOG);
  if (!log) exchange.set(LOG, (log = { listed: [], tallies: new Map() }));
  const tally = log.tallies.get(kind) ?? new Tally();
  log.tallies.set(kind, tally);
  if (++tally.seen > MOST_LOOKED_AT || tally.listed >= MOST_LISTED) return;
  const { path, found, done } = describe();
  const deviation = { kind, path: shortName(path), found: oneLine(found, 500), done: oneLine(done, 200) };
  if (tally.admits(deviation)) log.listed.push(deviation);
}

/** Gives a function that forgets the deviations from now on, for a reader that may have to start again. */
export function markDeviations(exchange: Exchange): () => void {
  const before = exchange.get(LOG)?.listed.slice() ?? [];
  return () => {
    exchange.set(LOG, { listed: [], tallies: new Map() });
    for (const deviation of before) reportDeviation(exchange, deviation);
  };
}
