import { contains, type Field, type Group, type Step } from './layout.js';
import { canBeEmpty, countOf, type Properties } from './occurrences.js';

/** Whether the content model lets one more item of `next` come straight after those that an object holds. */
export function comesNext(step: Step, object: Properties, last: Field | undefined, next: Field): boolean {
  if (!contains(step, next)) return false;
  if (step.kind === 'slot') return countOf(next, object) < step.max;
  if (step.kind === 'choice') {
    return branchesFor(step, object).some((branch) => comesNext(branch, object, last, next));
  }
  const latest = step.steps.findLast((child) => isStarted(child, object));
  if (latest && last && !contains(latest, last)) return false;
  let isReached = latest === undefined;
  for (const child of step.steps) {
    isReached ||= child === latest;
    if (contains(child, next)) return isReached && comesNext(child, object, last, next);
    if (!isComplete(child, object)) return false;
  }
  return false;
}

/** Whether an object holds all that a step requires. */
export function isComplete(step: Step, object: Properties): boolean {
  if (step.kind === 'slot') return countOf(step.field, object) >= step.min;
  if (!isStarted(step, object)) return canBeEmpty(step);
  return step.kind === 'choice'
    ? branchesFor(step, object).some((branch) => isComplete(branch, object))
    : step.steps.every((child) => isComplete(child, object));
}

function isStarted(step: Step, object: Properties): boolean {
  if (step.kind === 'slot') return countOf(step.field, object) > 0;
  return step.steps.some((child) => isStarted(child, object));
}

/** The branches of a choice that what an object holds has not ruled out. */
function branchesFor(choice: Group, object: Properties): Step[] {
  const present = [...choice.fields].filter((field) => countOf(field, object) > 0);
  return choice.steps.filter((branch) => present.every((field) => contains(branch, field)));
}
