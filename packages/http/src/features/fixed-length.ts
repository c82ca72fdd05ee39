import { type Feature, type Interceptor, Phase } from '@phasewire/core';

const measure: Interceptor = {
  id: 'http.fixed-length',
  phase: Phase.SEND,
  before: ['core.send'],
  handleMessage: ({ body }) => body.exists && body.size === undefined && body.keep(),
};

/** Always sends a Content-Length, for partners that refuse chunked messages. A body of unknown length is spooled first. */
export function fixedLength(): Feature {
  return { name: 'fixed-length', out: [measure], outFault: [measure] };
}
