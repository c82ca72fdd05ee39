// `npm run explore`: serves the Depot, and the explorer with a client that edits its requests and then signs them.
import { startExplorer } from '@phasewire/explorer';
import { editEnvelope } from '@phasewire/soap';
import { xml } from '@phasewire/xml';
import { Depot } from './contract.js';
import { clientSigning } from './security.js';
import { startDepot } from './server.js';

const addTenant = editEnvelope({
  id: 'add-tenant',
  outbound(envelope) {
    envelope.addHeader(xml`<t:tenant xmlns:t="urn:example:tenants">acme</t:tenant>`);
  },
});

const depot = await startDepot();
const explorer = await startExplorer({
  contract: Depot,
  client: {
    port: 'DepotSoap11',
    address: `${depot.url}/depot-signed`,
    features: [addTenant, clientSigning()],
  },
  copy: { wsdl: 'examples/depot/depot.wsdl', flags: ['--sign', ...keyFlags()] },
});
console.log(`listening on ${explorer.url} (pid ${process.pid})`);
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => void Promise.all([explorer.close(), depot.stop()]));
}

function keyFlags(): string[] {
  const files = { '--key': 'sender.key', '--cert': 'sender.cert', '--trust': 'receiver.cert' };
  return Object.entries(files).flatMap(([flag, name]) => [flag, `examples/depot/keys/${name}.pem`]);
}
