import { type Exchange, type Interceptor, type Message, Phase } from '@phasewire/core';
import { isSoap } from '@phasewire/soap';
import { outboundProtocol, PORT_CHECKS, portOf, SETTINGS } from '@phasewire/soap/internal';
import type { Judge } from '../inbound/verify-message.js';
import type { Checks } from '../settings/checks.js';
import type { WsSecurityOptions } from '../settings/options.js';
import type { Protection } from '../settings/protection.js';
import { invalid } from '../vocabulary.js';
import { judgeReply, protectionOfRequest, secureTransport } from './follow-as-client.js';
import { checkOperation, judgeRequest, protectionOfReply } from './follow-as-server.js';
import { Plans } from './plans.js';
import { PortPolicy } from './port-policy.js';
import { checkSetUp, reasonNotToPublish } from './server-set-up.js';

/** Follows the policy of whichever port an exchange goes through. One feature may serve many. */
export class PolicyFollower {
  readonly mayProtect = true;
  readonly #plans: Plans;
  /** By the settings of an endpoint, and then by the version of SOAP. */
  readonly #policies = new WeakMap<object, Map<string, PortPolicy>>();

  readonly in: readonly Interceptor[] = [
    {
      id: 'ws-security.check-operation',
      phase: Phase.PRE_UNMARSHAL,
      after: ['soap.select-operation'],
      handleMessage: (message) => {
        const { exchange } = message;
        if (isSoap(exchange) && exchange.side === 'server') {
          checkOperation(message, this.#policyOf(exchange), this.#plans);
        }
      },
    },
  ];

  readonly out: readonly Interceptor[] = [
    {
      id: 'ws-security.secure-transport',
      phase: Phase.SEND,
      before: ['core.send'],
      handleMessage: (message) => secureTransport(message, this.#plans),
    },
  ];

  constructor(options: WsSecurityOptions, checks: Checks) {
    this.#plans = new Plans(options, checks);
    for (const interceptor of this.in) {
      PORT_CHECKS.set(interceptor, (offered) => reasonNotToPublish(offered, this.#plans));
    }
  }

  readonly protectionOf = (message: Message): Protection | undefined =>
    message.exchange.side === 'client'
      ? protectionOfRequest(message, this.#policyOf(message.exchange), this.#plans)
      : protectionOfReply(message, this.#plans);

  /** Which rule holds is known only at the end, and that one then says whether the parts had to be encrypted. */
  readonly judgeOf = (message: Message): Judge => {
    const [{ exchange }, plans] = [message, this.#plans];
    if (exchange.side === 'client') {
      return {
        expectsEncryptedParts: true,
        judge: (secured, layout) => judgeReply(message, secured, layout, plans),
      };
    }
    const policy = this.#policyOf(exchange);
    checkSetUp(policy, plans);
    return {
      expectsEncryptedParts: true,
      judge: (secured, layout) => judgeRequest(message, { secured, layout }, policy, plans),
    };
  };

  #policyOf(exchange: Exchange): PortPolicy {
    const settings = exchange.require(SETTINGS);
    const { version } = outboundProtocol(exchange);
    const known = this.#policies.get(settings)?.get(version);
    if (known) return known;
    const port = portOf(exchange);
    if (!port || !settings.contract) {
      throw invalid(
        'wsSecurity() is to follow a policy, and a raw client or service has no WSDL. Use apply and require',
      );
    }
    const policy = new PortPolicy(settings.contract, port);
    this.#policies.set(settings, new Map(this.#policies.get(settings)).set(version, policy));
    return policy;
  }
}
