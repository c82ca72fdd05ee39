import { PhasewireError } from '../failures/errors.js';
import type { Interceptor } from '../model.js';
import { unknownPhase } from './phases.js';

/** An interceptor in a chain, and where it came from. */
export interface Link {
  readonly interceptor: Interceptor;
  readonly origin: string;
  readonly isFromFeature?: boolean | undefined;
}

/** Puts links in running order: by phase, then by `before` and `after`, then as they were registered. */
export function orderLinks(registered: readonly Link[], phases: readonly string[]): Link[] {
  const links = withoutReplaced(registered);
  const rank = (link: Link): number => phases.indexOf(link.interceptor.phase);
  const stray = links.find((link) => rank(link) < 0);
  if (stray) throw unknownPhase(`The interceptor ${label(stray)} is in`, stray.interceptor.phase, phases);

  const ordered = new Set<Link>();
  const waiting: Link[] = [];
  const place = (link: Link): void => {
    if (ordered.has(link)) return;
    if (waiting.includes(link)) throw cycle(waiting.slice(waiting.indexOf(link)));
    waiting.push(link);
    for (const earlier of links.filter((other) => mustPrecede(other.interceptor, link.interceptor))) {
      if (rank(earlier) > rank(link)) throw againstPhases(earlier, link);
      place(earlier);
    }
    waiting.pop();
    ordered.add(link);
  };
  links.toSorted((first, second) => rank(first) - rank(second)).forEach(place);
  return [...ordered];
}

function withoutReplaced(registered: readonly Link[]): Link[] {
  const byId = new Map<string, Link>();
  for (const link of registered) {
    checkShape(link);
    const taken = byId.get(link.interceptor.id);
    if (taken && !link.interceptor.replaces) {
      const advice = link.isFromFeature
        ? 'Attach a feature in only one of the scopes that a message passes'
        : 'Give it an id of its own, or set `replaces: true` on it';
      throw new PhasewireError(
        'DUPLICATE_INTERCEPTOR',
        `The interceptor ${label(link)} has the same id as ${label(taken)}. ${advice}`,
      );
    }
    byId.set(link.interceptor.id, link);
  }
  return [...byId.values()];
}

function checkShape({ interceptor, origin }: Link): void {
  const given: unknown = interceptor;
  const {
    id,
    handleMessage,
    before = [],
    after = [],
    replaces = false,
  } = (given ?? {}) as Record<string, unknown>;
  const hasPlace = [before, after].every(Array.isArray) && typeof replaces === 'boolean';
  if (typeof id === 'string' && typeof handleMessage === 'function' && hasPlace) return;
  const advice =
    typeof given === 'function'
      ? `Pass an instance of ${given.name}, or resolve it from a container`
      : 'It needs an id, a phase and handleMessage; `before` and `after` are arrays; `replaces` is true or false; features go in `features`';
  throw new PhasewireError(
    'INVALID_INTERCEPTOR',
    `Something from ${origin} is not an interceptor. ${advice}`,
  );
}

function mustPrecede(first: Interceptor, second: Interceptor): boolean {
  return Boolean(first.before?.includes(second.id)) || Boolean(second.after?.includes(first.id));
}

function label({ interceptor, origin }: Link): string {
  return `"${interceptor.id}" (${origin})`;
}

function cycle(members: readonly Link[]): PhasewireError {
  const circle = [...members, ...members.slice(0, 1)].map(label).join(' runs after ');
  return new PhasewireError(
    'INTERCEPTOR_ORDER',
    `The interceptors' before and after form a cycle: ${circle}`,
  );
}

function againstPhases(earlier: Link, later: Link): PhasewireError {
  return new PhasewireError(
    'INTERCEPTOR_ORDER',
    `${label(earlier)} is to run before ${label(later)}, but its phase ${earlier.interceptor.phase} comes ` +
      `after ${later.interceptor.phase}. Move one of them to another phase`,
  );
}
