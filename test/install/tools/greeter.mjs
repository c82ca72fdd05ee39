// A service and its client. It reaches each dependency that is loaded late, which a bundle must hold too.
import { strictEqual } from 'node:assert';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Bus } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';

export * as rest from '@phasewire/rest';
export * as security from '@phasewire/ws-security';

const Greeter = defineContract({
  name: 'Greeter',
  namespace: 'urn:greeter',
  operations: { greet: { input: { name: xs.string }, output: { greeting: xs.string } } },
});

async function greetInLegacyCharset(address) {
  const envelope = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>
    <greet xmlns="urn:greeter"><name>\x80</name></greet></Body></Envelope>`;
  const headers = { 'Content-Type': 'text/xml; charset=windows-1252' };
  const reply = await fetch(address, { method: 'POST', headers, body: Buffer.from(envelope, 'latin1') });
  return /Hello, [^<]*/.exec(await reply.text())?.[0];
}

async function main() {
  const bus = new Bus();
  publishSoap(bus, Greeter, { greet: ({ name }) => ({ greeting: `Hello, ${name}` }) });
  const server = createServer(createHandler(bus)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const address = `http://127.0.0.1:${server.address().port}/Greeter`;
  const client = await createSoapClient(`${address}?wsdl`, { cookies: true });
  const name = 'x'.repeat(500_000);
  strictEqual((await client.call('greet', { name })).greeting, `Hello, ${name}`);
  strictEqual(await greetInLegacyCharset(address), 'Hello, €');
  console.log((await client.call('greet', { name: 'Ada' })).greeting);
  await client.close();
  server.close();
  server.closeAllConnections();
}

void main();
