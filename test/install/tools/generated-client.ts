// Arguments: the URLs of the gateway and of the Depot. The types are generated from their documents.
import createClient from 'openapi-fetch';
import type { paths as Files } from './files.js';
import type { paths as Gateway } from './gateway.js';

const gateway = createClient<Gateway>({ baseUrl: process.argv[2] });
const files = createClient<Files>({ baseUrl: process.argv[3] });

const line = [{ sku: 'A-1', quantity: 2, price: '10.50' }];
const order = {
  id: '9007199254740993',
  customer: 'Müller',
  placed: '2026-03-01T09:30:00Z',
  express: true,
  line,
};
const echoed = await gateway.POST('/echoOrder', { body: { order } });
console.log(echoed.data?.order.id, echoed.data?.order.line?.[0]?.price);

const stored = await gateway.POST('/upload', { body: { name: 'a.bin', content: 'AAEC' } });
const fetched = await gateway.POST('/download', { body: { name: 'a.bin' } });
console.log(stored.data?.size, fetched.data?.content);

const { error } = await gateway.POST('/download', { body: { name: 'absent.txt' } });
if (error && 'fault' in error) console.log(error.fault.name, error.fault.detail.name);

const listed = await files.GET('/api/files', { params: { query: { prefix: 'a' } } });
console.log(listed.data?.selected, listed.data?.names?.join());

// @ts-expect-error a long is a string
export const wrong = () => gateway.POST('/echoOrder', { body: { order: { ...order, id: 1 } } });
