import { type Bus, checkOptions, type Exchange, PhasewireError, type ServerEndpoint } from '@phasewire/core';
import { type OpenApiDocument, publishRest, Reply, type RouteSpec } from '@phasewire/rest';
import type { SoapClient } from '@phasewire/soap';
import type { Contract, OperationMap } from '@phasewire/wsdl';
import { bindingOf } from './routes/binding.js';
import { callPartner } from './partner/call-partner.js';
import { documentOf } from './routes/document.js';
import { checkList, type Offer, offersOf } from './routes/offer.js';
import { GATEWAY_OPTIONS, type GatewayOptions } from './options.js';
import { partnerFailed } from './partner/problems.js';
import { replyOf } from './partner/reply.js';
import { inputReader } from './request/input.js';
import { masker, secretsOfAddress } from './partner/secrets.js';

/** Publishes a client's operations as `POST /OPERATION` in JSON, and their OpenAPI document as `/openapi.json`. */
export function publishGateway<Operations extends OperationMap<Operations>>(
  bus: Bus,
  contract: Contract<Operations>,
  client: SoapClient<Operations>,
  options?: GatewayOptions<NoInfer<keyof Operations & string>>,
): ServerEndpoint[];
export function publishGateway(
  bus: Bus,
  contract: Contract<unknown>,
  client: SoapClient,
  options: GatewayOptions = {},
): ServerEndpoint[] {
  checkOptions('publishGateway()', options, GATEWAY_OPTIONS);
  checkArguments(contract, client, options);
  const { path = '/', title = contract.name, version = '1' } = options;
  const binding = bindingOf(contract, client, options.binding);
  const shared = { definitions: {}, pointer: '#/components/schemas' };
  const offers = offersOf(contract, binding, options, shared);
  const info = { title, version, ...(binding.documentation && { description: binding.documentation }) };
  const addresses = [client.address, ...contract.ports.map(({ address }) => address)];
  const secrets = [
    ...(options.secrets ?? []).flatMap((secret) => [secret, ...secretsOfAddress(secret)]),
    ...addresses.flatMap(secretsOfAddress),
  ];
  let document: OpenApiDocument | undefined;
  const describe = (): OpenApiDocument => (document ??= documentOf(info, offers, shared, masker(secrets)));
  const routes = [
    ...offers.map((offer) => routeOf(offer, client, { ...options, secrets })),
    documentRoute(describe),
  ];
  const { features, context, limits, out, inFault, outFault } = options;
  const readers = offers.map(({ input }) => inputReader(input, bus));
  return publishRest(bus, path, routes, {
    in: options.in,
    out,
    inFault,
    outFault,
    features,
    context,
    limits,
    readers,
  });
}

function checkArguments(
  contract: Partial<Contract<unknown>>,
  client: Partial<SoapClient>,
  options: GatewayOptions,
): void {
  if (!Array.isArray(contract.bindings) || typeof client.call !== 'function') {
    throw new PhasewireError(
      'INVALID_OPTION',
      'publishGateway() takes a bus, a contract and a client of that contract. Await loadWsdl() and createSoapClient()',
    );
  }
  checkList('secrets', options.secrets ?? []);
  if (client.address === '' && !options.callOptions) {
    throw new PhasewireError(
      'INVALID_ADDRESS',
      'The contract has no address to call. Give the `address` option',
    );
  }
}

function routeOf(offer: Offer, client: SoapClient, options: GatewayOptions): RouteSpec {
  const { name, path, input, output } = offer;
  const { perOperation = {} } = options;
  return {
    method: 'POST',
    name,
    path,
    consumes: input.mediaTypes,
    produces: output?.mediaTypes,
    parameters: [{ source: 'body', type: input }],
    interceptors: Object.hasOwn(perOperation, name) ? perOperation[name] : undefined,
    async handle([values], exchange) {
      const result = await callPartner({ client, offer, input: values }, options, exchange);
      if (!output) return new Reply(undefined, { status: 202 });
      return replyOf(result, output, exchange).catch((error: unknown) => {
        exchange.signal.throwIfAborted();
        throw partnerFailed(error, exchange);
      });
    },
  };
}

function documentRoute(describe: () => OpenApiDocument): RouteSpec {
  const handle = (_values: unknown, { url }: Exchange): OpenApiDocument => {
    // The path includes whatever a host has mounted the bus below.
    const base = new URL('.', url.replace(/\/?(\?.*)?$/, '')).pathname.replace(/^\/+|\/$/g, '');
    const { openapi, info, ...rest } = describe();
    return { openapi, info, servers: [{ url: `/${base}` }], ...rest };
  };
  return { method: 'GET', path: 'openapi.json', documentation: { hidden: true }, handle };
}
