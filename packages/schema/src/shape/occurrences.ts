import { formatName } from '@phasewire/xml';
import { MissingError, ValueError } from '../value-error.js';
import { isDataSet } from './data-set.js';
import { contains, type Field, type Group, type Layout, type Slot, type Step } from './layout.js';

/** An object that is being read or written. */
export type Properties = Record<string, unknown>;

/** How many children a field of an object holds. */
export function countOf(field: Field, object: Properties): number {
  return countIn(field, object[field.key]);
}

function countIn(field: Field, value: unknown): number {
  if (value === undefined) return 0;
  if (!field.repeated || !Array.isArray(value)) return 1;
  return field.kind === 'any' && isDataSet(value) ? 1 : value.length;
}

/** The slots that an object fills, in schema order. It throws if no branch of a choice fits. */
export function slotsFor(layout: Layout, object: Properties, allowMissing: boolean): readonly Slot[] {
  return layout.plainSlots ?? choose(layout.root, object, allowMissing);
}

/** Throws if the value of a slot's field is too many children or too few. */
export function checkCount(slot: Slot, value: unknown, allowMissing: boolean): void {
  const count = countIn(slot.field, value);
  if (count > slot.max) throw new ValueError(countProblem(slot, count)).within(slot.field.key);
  if (count < slot.min && !allowMissing) {
    throw new MissingError(countProblem(slot, count)).within(slot.field.key);
  }
}

/** What is wrong with a number of children that is outside a slot's bounds. */
export function countProblem({ field, min, max }: Slot, count: number): string {
  if (count > max) return `expected at most ${max}, got ${count}`;
  const what = field.kind === 'element' ? `the element ${formatName(field.element.name)}` : 'this content';
  return min === 1 ? `${what} is required, but missing` : `expected at least ${min}, got ${count}`;
}

function choose(step: Step, object: Properties, allowMissing: boolean): Slot[] {
  if (step.kind === 'slot') return [step];
  const present = [...step.fields].filter((field) => countOf(field, object) > 0);
  if (present.length === 0 && (allowMissing || canBeEmpty(step))) return [];
  if (step.kind === 'sequence') return step.steps.flatMap((child) => choose(child, object, allowMissing));
  if (present.length === 0) throw new MissingError(`one of ${keys([...step.fields])} is required`);
  return chooseBranch(step, present, object, allowMissing);
}

/** Of the branches that fit, the one whose order is nearest to that of the object's keys. */
function chooseBranch(
  choice: Group,
  present: readonly Field[],
  object: Properties,
  allowMissing: boolean,
): Slot[] {
  const branches = choice.steps.filter((step) => present.every((field) => contains(step, field)));
  let failure: Error | undefined;
  let best: { slots: Slot[]; disorder: number } | undefined;
  for (const branch of branches) {
    try {
      const slots = choose(branch, object, allowMissing);
      for (const slot of slots) checkCount(slot, object[slot.field.key], allowMissing);
      const disorder = branches.length > 1 && present.length > 1 ? disorderOf(slots, object) : 0;
      if (disorder === 0) return slots;
      if (!best || disorder < best.disorder) best = { slots, disorder };
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      failure ??= error;
    }
  }
  if (best) return best.slots;
  throw failure ?? new ValueError(`${keys(present)} cannot be given together: they are branches of a choice`);
}

/** How often the next slot that an object fills is a step back among its keys. */
function disorderOf(slots: readonly Slot[], object: Properties): number {
  const given = Object.keys(object);
  const places = slots
    .filter(({ field }) => countOf(field, object) > 0)
    .map(({ field }) => given.indexOf(field.key));
  return places.filter((place, index) => place < (places[index - 1] ?? place)).length;
}

/** Whether a step is content with no children at all. */
export function canBeEmpty(step: Step): boolean {
  if (step.kind === 'slot') return step.min === 0;
  return (
    step.optional || (step.kind === 'choice' ? step.steps.some(canBeEmpty) : step.steps.every(canBeEmpty))
  );
}

/** The fields in which every valid object has something. */
export function requiredFields(step: Step): Set<Field> {
  if (step.kind === 'slot') return new Set(step.min > 0 ? [step.field] : []);
  if (step.optional) return new Set();
  const ofSteps = step.steps.map(requiredFields);
  if (step.kind === 'sequence') return new Set(ofSteps.flatMap((fields) => [...fields]));
  return new Set([...(ofSteps[0] ?? [])].filter((field) => ofSteps.every((fields) => fields.has(field))));
}

/** Whether one turn of a group may have `next` somewhere after `previous`. */
export function canFollow(step: Step, previous: Field, next: Field): boolean {
  if (step.kind === 'slot' || !step.fields.has(previous) || !step.fields.has(next)) return false;
  if (step.steps.some((child) => canFollow(child, previous, next))) return true;
  if (step.kind === 'choice') return false;
  return (
    step.steps.findIndex((child) => contains(child, previous)) <
    step.steps.findLastIndex((child) => contains(child, next))
  );
}

/** The most children that any slot of a field takes. */
export function capacityOf(step: Step, field: Field): number {
  if (step.kind === 'slot') return step.field === field ? step.max : 0;
  if (!step.fields.has(field)) return 0;
  return step.steps.reduce((most, child) => Math.max(most, capacityOf(child, field)), 0);
}

function keys(fields: readonly Field[]): string {
  return (
    fields
      .slice(0, 20)
      .map((field) => field.key)
      .join(', ') + (fields.length > 20 ? ', …' : '')
  );
}
