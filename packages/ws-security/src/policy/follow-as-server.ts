// A server learns the operation only once it has decrypted the Body. So it checks a request against the policy of each
// operation that the Body may be for, and once one has been selected, that this was among those it met.
import { type Exchange, Key, type Message, Principal } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';
import { MUST_BE_MTOM } from '@phasewire/soap/internal';
import { DeclaredFault } from '@phasewire/wsdl';
import { REQUEST_SECRETS } from '../inbound/request-secrets.js';
import type { SecuredMessage } from '../inbound/secured-message.js';
import { invalidSecurity } from '../inbound/verify-message.js';
import type { Protection } from '../settings/protection.js';
import type { Requirements } from '../settings/requirements.js';
import type { Layout } from '../settings/targets.js';
import { refusal } from '../vocabulary.js';
import { checkManner } from './check-manner.js';
import { checkRule, firstMet } from './check-rule.js';
import { checkTokens } from './check-tokens.js';
import { cannotFollow, distanceOf, nearest } from './needs.js';
import type { Plans } from './plans.js';
import type { PortPolicy, Way } from './port-policy.js';
import { obstaclesOf } from './server-set-up.js';
import type { Rule } from './translate.js';
import { checkTransport } from './transport.js';

/** On a server's exchange: the ways whose rules its request has met. That of its operation comes first, once known. */
const MET = new Key<readonly Way[]>('ways of the policy that were met');

/** Throws unless a request meets the policy of an operation that its Body may be for. */
export async function judgeRequest(
  { exchange }: Message,
  { secured, layout }: { secured: SecuredMessage; layout: Layout },
  policy: PortPolicy,
  plans: Plans,
): Promise<Requirements> {
  const outcomes = new Map<Rule, Promise<Requirements>>();
  const check = async (way: Way): Promise<Way> => {
    const rule = way.request;
    if (!outcomes.has(rule)) outcomes.set(rule, checkRequest(rule, { exchange, secured, layout }, plans));
    await outcomes.get(rule);
    return way;
  };
  const [met, failures]: [Way[], unknown[]] = [[], []];
  for (const name of candidatesFor(layout, policy)) {
    try {
      met.push(await firstMet(waysFor(name, secured, policy, plans), check));
    } catch (error) {
      failures.push(error);
    }
  }
  const [first] = met;
  if (!first) throw failures[0];
  exchange.set(MET, met);
  return plans.receiving(first.request).requirements;
}

async function checkRequest(
  rule: Rule,
  { exchange, secured, layout }: { exchange: Exchange; secured: SecuredMessage; layout: Layout },
  plans: Plans,
): Promise<Requirements> {
  const username = await checkTransport(rule, exchange, plans);
  const requirements = await checkRule(rule, secured, layout, plans);
  checkTokens(rule, plans.required, secured);
  checkManner(rule, requirements, secured, plans.applied(rule));
  if (username !== undefined) exchange.set(Principal, username);
  return requirements;
}

function candidatesFor({ body }: Layout, { port }: PortPolicy): string[] {
  const operations = [...port.binding.operations.values()];
  const local = body.child()?.local;
  const named = operations.filter(({ input }) => input.payloadName?.local === local);
  return (named.length > 0 ? named : operations).map(({ name }) => name);
}

/** The ways that we can follow. The one that the request looks like comes first, so that the reply is of its kind. */
function waysFor(operation: string, secured: SecuredMessage, policy: PortPolicy, plans: Plans): Way[] {
  const all = policy.waysOf(operation);
  const ways = all.filter((way) => distanceOf(obstaclesOf(way, plans)) === 0);
  if (ways.length === 0) {
    throw cannotFollow(
      `The policy of ${shortName(operation)}`,
      nearest(all, (way) => obstaclesOf(way, plans)),
    );
  }
  const { algorithms, signature, derivedKeys } = secured;
  const differences = ({ request: { apply, symmetricKey } }: Way): number =>
    [
      signature?.primary.secret && !symmetricKey,
      apply.sign?.digest && !algorithms.has(apply.sign.digest),
      apply.encrypt?.cipher && !algorithms.has(apply.encrypt.cipher),
      derivedKeys.size > 0 !== (apply.derivedKeys !== undefined),
    ].filter(Boolean).length;
  return ways.sort((first, second) => differences(first) - differences(second));
}

/** Throws unless the request has met the policy of the operation that has been selected. */
export function checkOperation({ exchange }: Message, policy: PortPolicy, plans: Plans): void {
  const name = exchange.operation?.name ?? '';
  const met = exchange.get(MET) ?? [];
  const ways = policy.waysOf(name);
  const isAlike = (way: Way): boolean =>
    met.some(({ request }) => request === way.request) && distanceOf(obstaclesOf(way, plans)) === 0;
  const way = met.find((one) => ways.includes(one)) ?? ways.find(isAlike);
  if (way) {
    exchange.set(MET, [way]);
    return;
  }
  const reason = refusal(
    `The request meets the policy of another operation, and not that of ${shortName(name)}`,
  );
  exchange.report(reason);
  throw invalidSecurity(reason);
}

/** The protection of a reply or a fault. A fault without a policy of its own gets that of the reply. */
export function protectionOfReply(message: Message, plans: Plans): Protection | undefined {
  const { exchange, isFault } = message;
  const way = exchange.get(MET)?.[0];
  if (!way) throw refusal('The message is not sent: its request has not been checked against the policy');
  const { fault } = exchange;
  const faults = way.faults(isFault && fault instanceof DeclaredFault ? fault.name : undefined);
  const rules = faults.hasOwn || way.replies.length === 0 ? faults.rules : way.replies;
  const { thing: rule, ...obstacles } = nearest(rules, (one) => plans.sending(one));
  if (!rule || distanceOf(obstacles) > 0) {
    throw cannotFollow('The message is not sent. Its policy', obstacles);
  }
  if (rule.terms.needsMtom) message.set(MUST_BE_MTOM, true);
  const { protection } = plans.sending(rule);
  const { recipient } = plans;
  // A policy may have nothing signed, and the request then does not say who has sent it.
  return protection?.key?.recipient === 'signer' && recipient && !exchange.get(REQUEST_SECRETS)?.signer
    ? { ...protection, key: { ...protection.key, recipient } }
    : protection;
}
