import { Key, type Message } from '@phasewire/core';
import { shortName } from '@phasewire/core/internal';
import { DEFINITION, FOLLOWS_POLICY, MUST_BE_MTOM, warn } from '@phasewire/soap/internal';
import type { SecuredMessage } from '../inbound/secured-message.js';
import type { Protection } from '../settings/protection.js';
import type { Requirements } from '../settings/requirements.js';
import type { Layout } from '../settings/targets.js';
import { checkRule, firstMet } from './check-rule.js';
import { cannotFollow, distanceOf, nearest, together } from './needs.js';
import type { Plans } from './plans.js';
import type { PortPolicy, Way } from './port-policy.js';
import { addBasicLogin, isPlainHttp, missingInTransport } from './transport.js';

/** On a client's exchange. Each pass of the out chain chooses anew, since the address may be another. */
const WAY = new Key<Way>('way of the policy');

/** Those that have been warned of for having nothing to follow. */
const warned = new WeakSet<PortPolicy>();

/** Takes the first way for which the user has all that it needs, and gives the request's protection. */
export function protectionOfRequest(
  message: Message,
  policy: PortPolicy,
  plans: Plans,
): Protection | undefined {
  const { exchange } = message;
  const name = exchange.operation?.name ?? '';
  const { thing: way, ...obstacles } = nearest(policy.waysOf(name), ({ request, replies }) =>
    together(
      plans.sending(request),
      nearest(replies, (reply) => plans.receiving(reply)),
      { unsupported: [], missing: missingInTransport(request, message, plans) },
    ),
  );
  if (!way || distanceOf(obstacles) > 0) {
    throw cannotFollow(`The request is not sent. The policy of ${shortName(name)}`, obstacles);
  }
  if (policy.isEmpty && !plans.hasOwnDemands && !warned.has(policy)) {
    warned.add(policy);
    warn(exchange, 'The WSDL has no security policy to follow, so requests and replies are not protected');
  }
  exchange.set(WAY, way);
  exchange.set(FOLLOWS_POLICY, true);
  if (way.request.terms.needsMtom) message.set(MUST_BE_MTOM, true);
  return plans.sending(way.request).protection;
}

/** Runs last, since an interceptor may change the address until then. */
export function secureTransport(message: Message, plans: Plans): Promise<void> | undefined {
  const { exchange } = message;
  const rule = exchange.get(WAY)?.request;
  if (rule?.needsHttps && isPlainHttp(exchange)) {
    throw cannotFollow('The request is not sent. Its policy', { unsupported: [], missing: ['https'] });
  }
  return rule?.terms.httpAuthentication === 'Basic' ? addBasicLogin(message, plans) : undefined;
}

/** Throws unless a reply or a fault meets one of the rules that go with its request's. */
export function judgeReply(
  message: Message,
  secured: SecuredMessage,
  layout: Layout,
  plans: Plans,
): Promise<Requirements> {
  const way = message.require(WAY);
  const payload = layout.body.child();
  const isFault = payload?.local === 'Fault' && payload.namespace === layout.body.namespace;
  const details = isFault ? payload.children().filter(({ local }) => /^detail$/i.test(local)) : [];
  const names = new Set(details.flatMap((detail) => detail.children().map(({ local }) => local)));
  const declared =
    message.get(DEFINITION)?.faults.filter(({ element }) => names.has(element.name.local)) ?? [];
  // A detail that looks like several faults meets the policy of each.
  const lists = isFault
    ? [undefined, ...declared.map(({ name }) => name)].map((name) => way.faults(name).rules)
    : [way.replies];
  return allMet(declared.length > 0 ? lists.slice(1) : lists, way, (rule) =>
    checkRule(rule, secured, layout, plans),
  );
}

async function allMet(
  lists: readonly Way['replies'][],
  way: Way,
  check: (rule: Way['request']) => Promise<Requirements>,
): Promise<Requirements> {
  const [first = [], ...others] = lists;
  for (const rules of others) await firstMet(rules, check);
  // A one-way operation has no policy for a reply, but a server may send one.
  return firstMet(first.length > 0 ? first : way.faults(undefined).rules, check);
}
