import { formatName, NamespaceScope } from '@phasewire/xml';
import { builtInName, type SimpleType } from '../model.js';
import { ValueError } from '../value-error.js';
import type { Budget } from './budget.js';
import { type Conversion, readOnce, Refusal, unexpected, writeOnce } from './conversion.js';
import type { Qualifier, TextCodec } from './text-codec.js';

/** What it costs to try a member in vain. It matters in a long list, whose items each try them all. */
const TRIAL_COST = 100;
const ERROR_COST = 10_000;
const TRIALS = 'finding the member of the union for each item';

/** A union type. `members` are tried in their order. */
export function union(type: SimpleType & { variety: 'union' }, members: readonly Conversion[]): Conversion {
  const names = type.members
    .map((member) => member.name?.local ?? builtInName(member) ?? 'a list')
    .join(' or ');
  const wanted = type.name ? `${formatName(type.name)} (${names})` : names;
  const read: Conversion['read'] = (text, scope, budget) => {
    for (const member of members) {
      const value = readOnce(member, text, scope, budget);
      if (!(value instanceof Refusal)) return value;
      budget.spendOn(TRIALS, TRIAL_COST);
    }
    return unexpected(wanted, text);
  };
  return {
    isSlow: true,
    weigh: weighAll(members),
    read,
    write(value, qualifier, budget) {
      const text = bestText(members, value, qualifier, budget);
      if (text === undefined) return unexpected(wanted, value);
      if (typeof value === 'boolean' || typeof value === 'string' || (text !== '0' && text !== '1')) {
        return text;
      }
      // An earlier xs:boolean would take the numbers 0 and 1 for its own.
      const isTaken = typeof read(text, NamespaceScope.EMPTY, budget) === 'boolean';
      return isTaken && !(read(`0${text}`, NamespaceScope.EMPTY, budget) instanceof Refusal)
        ? `0${text}`
        : text;
    },
  };
}

/** Each member may have made its value before it refuses the text. Members that share a scale share that value. */
function weighAll(members: readonly Conversion[]): TextCodec['weigh'] {
  const scales = [...new Set(members.flatMap(({ weigh }) => weigh ?? []))];
  if (scales.length <= 1) return scales[0];
  return (text, scope) => scales.reduce((sum, weigh) => sum + weigh(text, scope), 0);
}

/** A member that takes a value unchanged is preferred: "007" is a string, although xs:long would accept it. */
function bestText(
  members: readonly Conversion[],
  value: unknown,
  qualifier: Qualifier,
  budget: Budget,
): string | undefined {
  let first: string | undefined;
  let failure: Error | undefined;
  for (const member of members) {
    try {
      const text = writeOnce(member, value, qualifier, budget);
      if (typeof text === 'string') {
        // Reading makes a new object, so no member would give this one back.
        if (typeof value === 'object' && !failure) return text;
        first ??= text;
        if (Object.is(readOnce(member, text, NamespaceScope.EMPTY, budget), value)) return text;
      }
    } catch (error) {
      // A qualifier may be unable to write a name that a later member takes as a string.
      if (budget.isSpent) throw error;
      if (first === undefined && error instanceof Error && !(error instanceof ValueError)) failure ??= error;
      budget.spendOn(TRIALS, ERROR_COST);
    }
    budget.spendOn(TRIALS, TRIAL_COST);
  }
  if (failure) throw failure;
  return first;
}
