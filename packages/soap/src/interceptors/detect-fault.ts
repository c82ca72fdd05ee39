import { type Interceptor, Phase, PhasewireError } from '@phasewire/core';
import { inboundEnvelope } from '../envelope/message-envelope.js';
import { isSuccess } from './read-reply.js';

/** Sends a reply that holds a fault to the inFault chain, whatever its HTTP status. */
export const detectFault: Interceptor = {
  id: 'soap.detect-fault',
  phase: Phase.PRE_UNMARSHAL,
  handleMessage(message) {
    const { payloadName, protocol } = inboundEnvelope(message);
    const { status } = message;
    if (payloadName?.local === 'Fault' && payloadName.namespace === protocol.namespace) {
      message.isFault = true;
      message.chain.abort();
    } else if (!isSuccess(message)) {
      throw new PhasewireError(
        'HTTP_ERROR',
        `The reply has the HTTP status ${String(status)}, but no fault in its Body`,
        { status },
      );
    }
  },
};
