// Whether a server has what its policy needs. If it has not, that is its own fault and not a sender's.
import { shortName } from '@phasewire/core/internal';
import type { OfferedPort } from '@phasewire/soap/internal';
import { invalid } from '../vocabulary.js';
import { cannotFollow, distanceOf, nearest, type Obstacles, together } from './needs.js';
import type { Plans } from './plans.js';
import { PortPolicy, type Way } from './port-policy.js';
import type { Rule } from './translate.js';

const usable = new WeakSet<PortPolicy>();

/** Why a port should not be published: the policy of one of its operations could not be followed. */
export function reasonNotToPublish(
  { contract, port, endpoint, only }: OfferedPort,
  plans: Plans,
): Error | undefined {
  const policy = new PortPolicy(contract, port);
  if (policy.isEmpty && !plans.hasOwnDemands) return noPolicy(policy);
  const hasMtom = endpoint.describe().out.some(({ id }) => id === 'mtom.pack');
  for (const name of only ?? port.binding.operations.keys()) {
    const obstacles = nearest(policy.waysOf(name), (way) =>
      together(obstaclesOf(way, plans), {
        unsupported: [],
        missing: way.request.terms.needsMtom && !hasMtom ? ['mtom'] : [],
      }),
    );
    if (distanceOf(obstacles) > 0) return cannotFollow(`The policy of ${shortName(name)}`, obstacles);
  }
  return undefined;
}

/** Throws if the policy of none of a port's operations could be followed. It was published beside a port that is usable. */
export function checkSetUp(policy: PortPolicy, plans: Plans): void {
  if (usable.has(policy)) return;
  const { name, operations } = policy.port.binding;
  if (policy.isEmpty && !plans.hasOwnDemands) throw noPolicy(policy);
  const ways = [...operations.keys()].flatMap((operation) => policy.waysOf(operation));
  const obstacles = nearest(ways, (way) => obstaclesOf(way, plans));
  if (distanceOf(obstacles) > 0) throw cannotFollow(`The policy of ${shortName(name)}`, obstacles);
  usable.add(policy);
}

function noPolicy({ port }: PortPolicy): Error {
  return invalid(
    `wsSecurity() is to follow a policy, and the binding ${shortName(port.binding.name)} has none`,
  );
}

/** What keeps a server from checking a request and answering it in one way. */
export function obstaclesOf({ request, replies }: Way, plans: Plans): Obstacles {
  const receiving = plans.receiving(request);
  const knowsWhomToAnswer = receiving.requirements.signed.length > 0 || plans.recipient !== undefined;
  const ofReply = (reply: Rule): Obstacles => {
    const sending = plans.sending(reply);
    const lacksRecipient = sending.protection?.key?.recipient === 'signer' && !knowsWhomToAnswer;
    return lacksRecipient ? { unsupported: [], missing: ['recipient'] } : sending;
  };
  return together(receiving, nearest(replies, ofReply));
}
