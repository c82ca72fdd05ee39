import { type Feature, type Interceptor, keepInSpool, Phase, Spool, untilAborted } from '@phasewire/core';

const measure: Interceptor = {
  id: 'http.fixed-length',
  phase: Phase.SEND,
  before: ['core.send'],
  async handleMessage({ exchange, body }) {
    if (!body.exists || body.size !== undefined) return;
    const spool = new Spool(exchange.limits, exchange.endpoint.bus.spoolSpace);
    const kept = await keepInSpool(untilAborted(body.take(), exchange.signal)[Symbol.asyncIterator](), spool);
    exchange.onEnd(() => kept.dispose());
    body.replace({ size: kept.size, [Symbol.asyncIterator]: () => kept.read() });
  },
};

/** Always sends a Content-Length, for partners that refuse chunked messages. A body of unknown length is spooled first. */
export function fixedLength(): Feature {
  return { name: 'fixed-length', out: [measure], outFault: [measure] };
}
