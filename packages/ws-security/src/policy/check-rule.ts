import { Fault } from '@phasewire/core';
import { quote, shortName } from '@phasewire/core/internal';
import { checkRequirements } from '../inbound/requirements.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import type { Requirements } from '../settings/requirements.js';
import { elementsOf, type Layout } from '../settings/targets.js';
import { refusal } from '../vocabulary.js';
import { cannotFollow } from './needs.js';
import type { Plans } from './plans.js';
import type { Rule } from './translate.js';

/** Throws unless a message meets a rule, and what the user requires beside it. */
export async function checkRule(
  rule: Rule,
  secured: SecuredMessage,
  layout: Layout,
  plans: Plans,
): Promise<Requirements> {
  const receiving = plans.receiving(rule);
  if (receiving.unsupported.length > 0) throw cannotFollow('Its policy', receiving);
  await checkRequirements(receiving.requirements, secured, layout);
  const bare = [...secured.signedById].find((part) => !secured.signedComplete.has(part));
  if (bare && rule.terms.attachments === 'complete') {
    throw refusal(
      `The part ${quote(bare.id, 200)} is signed without its MIME headers, which its policy requires`,
    );
  }
  const required = rule.kind === 'fault' ? [] : rule.terms.requiredHeaders;
  const absent = required.find((target) => elementsOf([target], layout).length === 0);
  if (absent) throw refusal(`The message lacks the header ${shortName(absent)}, which its policy requires`);
  return receiving.requirements;
}

/** What `check` gives for the first alternative that passes. If none does, it throws why the first did not. */
export async function firstMet<T, Result>(
  alternatives: readonly T[],
  check: (alternative: T) => Promise<Result>,
): Promise<Result> {
  const failures: unknown[] = [];
  for (const alternative of alternatives) {
    try {
      return await check(alternative);
    } catch (error) {
      failures.push(error);
    }
  }
  // A refusal that asks for a login, or for patience, tells the sender more than any other.
  throw failures.find((failure) => failure instanceof Fault) ?? failures[0];
}
