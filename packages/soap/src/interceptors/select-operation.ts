import { Fault, type Interceptor, type Message, Phase } from '@phasewire/core';
import { resultOf } from '@phasewire/core/internal';
import type { SoapVersion } from '@phasewire/wsdl';
import { inboundEnvelope } from '../envelope/message-envelope.js';
import { OperationRouter } from '../server/operation-router.js';
import { DEFINITION, type Target } from '../settings.js';
import { refuseUnclaimedHeaders } from './check-must-understand.js';

/** The id of the interceptor that selects the operation. */
export const SELECTOR = 'soap.select-operation';

/** Selects the operation by the Body's first element. The action only breaks a tie, and must not name another. */
export function selectOperation(targets: ReadonlyMap<SoapVersion, readonly Target[]>): Interceptor {
  const routers = new Map(
    [...targets].map(([version, ofVersion]) => [version, new OperationRouter(ofVersion)]),
  );
  return {
    id: SELECTOR,
    phase: Phase.PRE_UNMARSHAL,
    handleMessage(message) {
      const envelope = inboundEnvelope(message);
      const router = routers.get(envelope.version);
      if (envelope.isWhole || !router?.needsBody(envelope)) {
        select(message, router);
        return undefined;
      }
      return resultOf(envelope.load(), message.exchange).then(
        () => select(message, router),
        (error: unknown) => refuse(message, error),
      );
    },
  };
}

function select(message: Message, router: OperationRouter | undefined): void {
  const { exchange } = message;
  try {
    if (!router) {
      throw new Fault(`This endpoint does not speak SOAP ${inboundEnvelope(message).version}`, {
        code: 'VersionMismatch',
      });
    }
    const { operation, definition } = router.route(message);
    exchange.set(DEFINITION, definition);
    exchange.select(operation);
  } catch (error) {
    refuse(message, error);
  }
}

function refuse(message: Message, error: unknown): never {
  // SOAP 1.2 Part 1, 2.6: a header that is not understood comes before anything about the Body.
  refuseUnclaimedHeaders(message);
  throw message.refusal(error);
}
