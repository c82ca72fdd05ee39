// What the server and the client agree on. Both are plain JavaScript, so that they load the built packages.
import { xs } from '@phasewire/schema';
import { wsSecurity } from '@phasewire/ws-security';
import { defineContract, defineFault } from '@phasewire/wsdl';

const text = { text: xs.string };
const parts = { ...text, first: xs.binary(), second: xs.binary() };

export const Refused = defineFault('Refused', text);

export const Soak = defineContract({
  name: 'Soak',
  namespace: 'urn:soak',
  operations: {
    echo: { input: text, output: text },
    mirror: { input: parts, output: parts },
    refuse: { input: text, faults: [Refused] },
    crash: { input: text },
    count: { input: { item: xs.many(xs.string) }, output: { items: xs.int, characters: xs.int } },
    hold: { input: { item: xs.many(xs.string) }, output: { items: xs.int } },
    drain: { output: { parts: xs.int, bytes: xs.int } },
    spool: { output: { parts: xs.int } },
  },
});

/** Signs and encrypts both ways. The replay cache keeps nothing, since a real one grows by design. */
export function security(identity) {
  return wsSecurity({
    identity,
    trust: { certificates: [identity.cert] },
    apply: { sign: true, encrypt: { recipient: identity.cert } },
    replayCache: { claim: () => true },
  });
}
