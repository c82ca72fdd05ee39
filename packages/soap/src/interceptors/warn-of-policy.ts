import { type Interceptor, Key, Phase } from '@phasewire/core';
import type { Contract, Port } from '@phasewire/wsdl';
import { hasPolicies, requestPolicies } from '@phasewire/wsdl/internal';
import { unmetDemands } from '../client/policy-demands.js';
import { lazyEnvelopeOf } from '../envelope/message-envelope.js';

/** Takes a client's warning in place of the process. */
export const ON_WARNING = new Key<(warning: string) => void>('on warning');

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
      if (checked.has(name)) return;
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
      (exchange.get(ON_WARNING) ?? warnProcess)(warning);
    },
  };
  return [interceptor];
}

function warnProcess(warning: string): void {
  process.emitWarning(warning, { code: 'PHASEWIRE_UNMET_POLICY' });
}
