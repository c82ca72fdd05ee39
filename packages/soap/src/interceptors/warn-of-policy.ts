import { type Exchange, type Interceptor, Key, Phase } from '@phasewire/core';
import type { Contract, Port } from '@phasewire/wsdl';
import { hasPolicies, requestPolicies } from '@phasewire/wsdl/internal';
import { unmetDemands } from '../client/policy-demands.js';
import { lazyEnvelopeOf } from '../envelope/message-envelope.js';

/** Takes a client's warning in place of the process. */
export const ON_WARNING = new Key<(warning: string) => void>('on warning');

/** On an exchange whose request is protected by the policy itself, so that there is nothing to warn of. */
export const FOLLOWS_POLICY = new Key<boolean>('follows the policy');

/** Warns where a request lacks what the WSDL's security policy asks for. It looks at each operation's first request. */
export function warnOfPolicy(contract: Contract<unknown>, port: Port): Interceptor[] {
  if (!hasPolicies(contract)) return [];
  const policiesOf = requestPolicies(contract, port);
  const [checked, warned] = [new Set<string>(), new Set<string>()];
  const interceptor: Interceptor = {
    id: 'soap.warn-of-policy',
    phase: Phase.USER_STREAM,
    before: ['soap.write-envelope'],
    handleMessage(message) {
      const { exchange } = message;
      const name = exchange.operation?.name ?? '';
      if (checked.has(name) || exchange.get(FOLLOWS_POLICY)) return;
      checked.add(name);
      const unmet = unmetDemands(policiesOf(name), {
        isHttps: !/^http:/i.test(exchange.url),
        security: lazyEnvelopeOf(message)
          .headers.filter(({ local }) => local === 'Security')
          .flatMap((header) => header.findAll()),
      });
      const warning = `The request lacks what the WSDL's security policy asks for: ${unmet.join(', ')}`;
      if (unmet.length === 0 || warned.has(warning)) return;
      warned.add(warning);
      warn(exchange, `A policy is followed only with wsSecurity({ policy: true }). ${warning}`);
    },
  };
  return [interceptor];
}

/** Gives a warning about a policy to the client's own function, or else to the process. */
export function warn(exchange: Exchange, warning: string): void {
  const onWarning = exchange.get(ON_WARNING);
  if (onWarning) onWarning(warning);
  else process.emitWarning(warning, { code: 'PHASEWIRE_UNMET_POLICY' });
}
