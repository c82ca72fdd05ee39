// Which properties go together: the branches of a choice, and the elements of an optional group.
import { contains, type Field, type Group, type Layout, type Step } from '../shape/layout.js';
import { canBeEmpty } from '../shape/occurrences.js';
import type { JsonSchema } from './definitions.js';

/** What an object must meet beside having its required properties. */
export function rulesOf({ root }: Layout): JsonSchema[] {
  return root.steps.flatMap((step) => (step.kind === 'slot' ? [] : rulesFor(step)));
}

function rulesFor(step: Step): JsonSchema[] {
  if (step.kind === 'slot') return step.min > 0 ? [has(step.field)] : [];
  if (step.kind === 'choice') return rulesForChoice(step);
  const rules = step.steps.flatMap(rulesFor);
  return step.optional ? ifUsed(step, rules) : rules;
}

function rulesForChoice(choice: Group): JsonSchema[] {
  const branches = choice.steps.filter((branch) => fieldsOf(branch).length > 0);
  if (branches.length === 0) return [];
  const none = canBeEmpty(choice) ? [{ not: hasAny(fieldsOf(choice)) }] : [];
  if (branches.flatMap(fieldsOf).length === choice.fields.size) {
    return [
      { oneOf: [...branches.map((branch) => hasAny(fieldsOf(branch))), ...none] },
      ...branches.flatMap((branch) => (branch.kind === 'slot' ? [] : ifUsed(branch, rulesFor(branch)))),
    ];
  }
  // Branches share a field, so an object may fit several.
  const fitting = branches.map((branch) => {
    const others = fieldsOf(choice).filter((field) => !contains(branch, field));
    return all([...rulesFor(branch), ...(others.length > 0 ? [{ not: hasAny(others) }] : [])]);
  });
  return [{ anyOf: [...fitting, ...none] }];
}

function ifUsed(group: Group, rules: readonly JsonSchema[]): JsonSchema[] {
  return rules.length > 0 && group.fields.size > 1 ? [{ if: hasAny(fieldsOf(group)), then: all(rules) }] : [];
}

/** An array that is empty is as good as none. */
function has({ key, repeated }: Field): JsonSchema {
  return { required: [key], ...(repeated && { properties: { [key]: { type: 'array', minItems: 1 } } }) };
}

function hasAny(fields: readonly Field[]): JsonSchema {
  return fields.length === 1 && fields[0] ? has(fields[0]) : { anyOf: fields.map(has) };
}

function all(rules: readonly JsonSchema[]): JsonSchema {
  return rules.length > 1 ? { allOf: rules } : (rules[0] ?? {});
}

function fieldsOf(step: Step): Field[] {
  return step.kind === 'slot' ? [step.field] : [...step.fields];
}
