import { Fault, type Interceptor, type Message, Phase, quote } from '@phasewire/core';
import type { SoapVersion } from '@phasewire/wsdl';
import { formatName, type QName } from '@phasewire/xml';
import { inboundEnvelope } from '../message-envelope.js';
import { isNamed } from '../payload.js';
import { DEFINITION, SETTINGS, SoapAction, type Target } from '../settings.js';
import { refuseUnclaimedHeaders } from './check-must-understand.js';

/** The id of the interceptor that selects the operation. */
export const SELECTOR = 'soap.select-operation';

/** Selects the operation by the Body's first element. The action only breaks a tie, and must not name another. */
export function selectOperation(targets: ReadonlyMap<SoapVersion, readonly Target[]>): Interceptor {
  const routers = new Map([...targets].map(([version, ofVersion]) => [version, new Router(ofVersion)]));
  return {
    id: SELECTOR,
    phase: Phase.PRE_UNMARSHAL,
    handleMessage(message) {
      const { exchange } = message;
      const envelope = inboundEnvelope(message);
      try {
        const router = routers.get(envelope.version);
        if (!router) {
          throw new Fault(`This endpoint does not speak SOAP ${envelope.version}`, {
            code: 'VersionMismatch',
          });
        }
        const { operation, definition } = router.route(envelope.payloadName, message);
        exchange.set(DEFINITION, definition);
        exchange.select(operation);
      } catch (error) {
        // SOAP 1.2 Part 1, 2.6: a header that is not understood comes before anything about the Body.
        refuseUnclaimedHeaders(message);
        throw message.refusal(error);
      }
    },
  };
}

class Router {
  readonly #byLocalName = new Map<string | undefined, Target[]>();
  readonly #byAction = new Map<string, Target>();
  readonly #raw: Target | undefined;

  constructor(targets: readonly Target[]) {
    this.#raw = targets.find(({ definition }) => !definition);
    for (const target of targets) {
      const local = target.definition?.input.payloadName?.local;
      this.#byLocalName.set(local, [...(this.#byLocalName.get(local) ?? []), target]);
      if (target.definition?.action) this.#byAction.set(target.definition.action, target);
    }
  }

  route(payload: QName | undefined, message: Message): Target {
    if (this.#raw) return this.#raw;
    const namesakes = this.#byLocalName.get(payload?.local) ?? [];
    const nameOf = ({ definition }: Target): QName =>
      definition?.input.payloadName ?? { namespace: '', local: '' };
    const exact = namesakes.filter((target) => !payload || nameOf(target).namespace === payload.namespace);
    const { validation } = message.require(SETTINGS);
    const fitting =
      exact.length > 0
        ? exact
        : namesakes.filter((target) => payload && isNamed(payload, nameOf(target), validation));
    const [first] = fitting;
    if (!first) {
      const hint = namesakes[0] ? `. Did you mean ${formatName(nameOf(namesakes[0]))}?` : '';
      throw new Fault(
        `No operation takes ${payload ? `the element ${formatName(payload)}` : 'an empty Body'}${hint}`,
        { code: 'Client' },
      );
    }
    const action = message.get(SoapAction) ?? '';
    const named = fitting.find(
      ({ definition }) => definition?.action === action || definition?.input.action === action,
    );
    const other = this.#byAction.get(action);
    if (named || !other) return named ?? first;
    throw new Fault(
      `The action ${quote(action, 200)} is that of ${other.operation.name}, but the Body is that of ${first.operation.name}`,
      { code: 'Client' },
    );
  }
}
