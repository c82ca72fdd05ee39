// The strained client's process. An outcome is `taken`, or an error's name, its code and the start of its message.
import { Phase } from '@phasewire/core';
import { createRestClient } from '@phasewire/rest';
import { createSoapClient } from '@phasewire/soap';
import { loadWsdl } from '@phasewire/wsdl';
import { makeBus, obey, settings } from '../child.js';
import { Encoded, featuresOf, Literal } from './contracts.js';
import { longestTurn } from './longest-turn.js';

const bus = makeBus('out', Phase.SETUP, []);
const clients = {};
for (const [kind, features] of Object.entries(featuresOf(settings.identity))) {
  clients[kind] = await createSoapClient(kind === 'encoded' ? Encoded : Literal, { bus, features });
}

async function call({ url, endpoint, operation }) {
  if (endpoint === 'wsdl') return loadWsdl(url);
  if (endpoint.startsWith('rest/')) return createRestClient(url, { bus }).request('GET', '/');
  if (endpoint === 'raw') return clients.raw.dispatch('<a/>', { address: url });
  return clients[endpoint].request(operation, endpoint === 'encoded' ? { items: [] } : {}, { address: url });
}

obey(bus, {
  start: () => 'started',
  longestTurn,
  call: (input) =>
    call(input).then(
      () => 'taken',
      ({ name, code, message }) => `${name} ${String(code).slice(0, 100)}: ${message.slice(0, 300)}`,
    ),
});
