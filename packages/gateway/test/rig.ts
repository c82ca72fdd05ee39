// A partner and a gateway in front of it, both on loopback until the test ends.
import { createHash } from 'node:crypto';
import { publishGateway } from '@phasewire/gateway';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract, defineFault } from '@phasewire/wsdl';
import { listen, quietBus, rawRequest } from '../../../test/support/index.js';

export const Refused = defineFault('Refused', { reason: xs.string, id: xs.optional(xs.long) });
const Order = xs.complex('Order', {
  id: xs.long,
  price: xs.optional(xs.decimal),
  note: xs.optional(xs.restrict(xs.string, { maxLength: 200_000 })),
  scan: xs.many(xs.base64Binary),
});
const files = {
  name: xs.optional(xs.string),
  'cover.v1': xs.optional(xs.base64Binary),
  count: xs.many(xs.int),
  order: xs.optional(Order),
};

export const Shop = defineContract({
  name: 'Shop',
  namespace: 'urn:shop',
  operations: {
    echo: { input: files, output: files, faults: [Refused], documentation: 'Gives its input back' },
    store: { input: { file: xs.base64Binary }, output: { sha256: xs.string } },
    load: { output: { file: xs.base64Binary } },
    ping: {},
    notify: { input: { text: xs.string }, oneWay: true },
  },
});

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** `received` has the headers of each request that has reached the partner. `listener` takes the place of its service. */
export async function gateway({
  contract = Shop,
  methods,
  listener,
  client,
  options,
  bus: busOptions,
  isInline,
  partnerFeatures = [],
} = {}) {
  const features = isInline ? [] : [mtom()];
  const partner = quietBus({ features: [...features, ...partnerFeatures] });
  const usual = {
    store: async ({ file }) => ({ sha256: sha256(Buffer.concat(await file.stream().toArray())) }),
  };
  const names = [...contract.bindings[0].operations.keys()];
  const implementation = Object.fromEntries(
    names.map((name) => [name, methods?.[name] ?? usual[name] ?? ((input) => input)]),
  );
  publishSoap(partner, contract, implementation, { path: '/soap' });
  const received = [];
  const handler = listener ?? createHandler(partner);
  const origin = await listen((request, response) => {
    received.push(request.headers);
    handler(request, response);
  });
  const address = `${origin}/soap`;
  const bus = quietBus(busOptions);
  publishGateway(bus, contract, await createSoapClient(contract, { address, features, ...client }), options);
  const url = await listen(createHandler(bus));
  async function post(path, body, headers = {}) {
    const text = typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body;
    const reply = await rawRequest(`${url}/${path}`, {
      body: text,
      headers: { 'Content-Type': 'application/json', ...headers },
    });
    return {
      ...reply,
      json: /json/.test(reply.headers['content-type']) ? JSON.parse(reply.text) : undefined,
    };
  }
  const document = async (path = '') => (await fetch(`${url}${path}/openapi.json`)).json();
  return { url, address, bus, received, post, document };
}
