// Compiled by types.test.ts, and never run. Each @ts-expect-error marks a line that must not compile.
import { Bus } from '@phasewire/core';
import { publishGateway } from '@phasewire/gateway';
import { jsonForm, xs } from '@phasewire/schema';
import { createSoapClient } from '@phasewire/soap';
import { defineContract, jsonFormsOf } from '@phasewire/wsdl';

const Shop = defineContract({
  name: 'Shop',
  namespace: 'urn:shop',
  operations: { get: { input: { id: xs.long }, output: { file: xs.base64Binary } }, ping: {} },
});
const client = await createSoapClient(Shop);

const { input, output } = jsonFormsOf(Shop, 'get');
await output.toJson(await client.call('get', await input.fromJson({ id: '1' })));
await jsonForm(xs.complex({ id: xs.long })).toJson({ id: 1 });
// @ts-expect-error that is the input
await output.toJson({ id: 1n });
// @ts-expect-error there is no such operation
jsonFormsOf(Shop, 'put');

publishGateway(new Bus(), Shop, client, { operations: ['get'], perOperation: { get: { in: [] } } });
// @ts-expect-error there is no such operation
publishGateway(new Bus(), Shop, client, { operations: ['put'] });
