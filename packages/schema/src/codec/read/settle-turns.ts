import type { Slot } from '../../shape/layout.js';
import { countOf, countProblem, type Properties } from '../../shape/occurrences.js';
import { regroup, shortfalls } from '../../shape/turns.js';
import type { Step } from '../../value-error.js';
import { Placement } from './placement.js';
import { type Reading, WEIGHTS } from './reading.js';

/** Deals the children of a repeated group anew if its greedy turns are too few or too short. `steps` lead to the group. */
export function settleTurns(
  reading: Reading,
  { field, min }: Slot,
  object: Properties,
  steps: () => Step[],
): void {
  if (field.kind !== 'group' || countOf(field, object) === 0) return;
  // Only a collector puts anything under a group's key.
  const greedy = object[field.key] as Properties[];
  const [short] = shortfalls(field.item, greedy);
  if (!short && greedy.length >= min) return;
  const turns = regroup(field.item, greedy, min);
  reading.meter.take(turns.length * (Placement.ofTurn(field.item).weights.object + WEIGHTS.grownArray));
  object[field.key] = turns;
  for (const { slot, count, path } of shortfalls(field.item, turns)) {
    reading.tolerance.excuse('missing', () => countProblem(slot, count), 'read without it', [
      ...steps(),
      ...path,
    ]);
  }
}
