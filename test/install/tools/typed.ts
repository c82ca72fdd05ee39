import { Bus, memoryTransport } from '@phasewire/core';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract } from '@phasewire/wsdl';

const Greeter = defineContract({
  name: 'Greeter',
  namespace: 'urn:greeter',
  operations: { greet: { input: { name: xs.string }, output: { greeting: xs.string } } },
});

async function main() {
  const bus = new Bus();
  publishSoap(bus, Greeter, { greet: ({ name }) => ({ greeting: `Hello, ${name}` }) });
  const client = await createSoapClient(Greeter, { address: '/Greeter', transport: memoryTransport(bus) });
  const { greeting } = await client.call('greet', { name: 'Ada' });
  // @ts-expect-error The types have arrived, and not as `any`.
  greeting satisfies number;
  console.log(greeting);
}

void main();
