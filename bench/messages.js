import { join } from 'node:path';

export const DEPOT = join(import.meta.dirname, '../examples/depot');
export const WSDL = join(DEPOT, 'depot.wsdl');

const ENVELOPE = 'http://schemas.xmlsoap.org/soap/envelope/';

/** What a server needs to know of each contract. Its one measured operation gives back what it gets. */
export const CONTRACTS = {
  depot: {
    wsdl: WSDL,
    namespace: 'urn:example:depot',
    service: 'DepotService',
    port: 'DepotSoap11',
    path: '/depot',
    operation: 'echoOrder',
  },
  stock: {
    wsdl: join(import.meta.dirname, 'stock.wsdl'),
    namespace: 'urn:example:stock',
    service: 'StockService',
    port: 'StockSoap11',
    path: '/stock',
    operation: 'echoCount',
  },
};

/** An order with some lines. */
export function orderOf(lines, skuOf = (n) => `SKU-${n}`) {
  const line = Array.from({ length: lines }, (_, n) => ({
    sku: skuOf(n),
    quantity: (n % 50) + 1,
    price: '10.25',
  }));
  return { id: 7, customer: 'Müller', placed: '2026-03-01T09:30:00Z', express: true, line };
}

export function envelopeOf(body, namespace = CONTRACTS.depot.namespace) {
  return `<s:Envelope xmlns:s="${ENVELOPE}" xmlns:d="${namespace}"><s:Body>${body}</s:Body></s:Envelope>`;
}

/** The name and the value of each element that an object stands for. */
const childrenOf = (object) =>
  Object.entries(object).flatMap(([name, value]) => [value].flat().map((item) => [name, item]));

function compact(object) {
  return childrenOf(object)
    .map(([name, item]) => `<d:${name}>${typeof item === 'object' ? compact(item) : item}</d:${name}>`)
    .join('');
}

function indented(object, margin) {
  const escaped = (value) => String(value).replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const content = (item) =>
    typeof item === 'object' ? `\n${indented(item, `${margin}  `)}\n${margin}` : escaped(item);
  return childrenOf(object)
    .map(([name, item]) => `${margin}<${name}>${content(item)}</${name}>`)
    .join('\n');
}

/** The envelope of an echoOrder, or of its response. */
export function echoOf(lines, wrapper = 'echoOrder') {
  return envelopeOf(compact({ [wrapper]: { order: orderOf(lines) } }));
}

function compactOrder(lines) {
  return {
    contract: CONTRACTS.depot,
    values: { order: orderOf(lines) },
    envelope: echoOf(lines),
    response: echoOf(lines, 'echoOrderResponse'),
  };
}

/** Every line has an entity and an accent. */
function indentedOrder(lines) {
  const goods = ['Café & thé', 'Öl <1 l', 'Añejo & Co'];
  const values = { order: orderOf(lines, (n) => `${goods[n % goods.length]} ${n}`) };
  const envelope = `<?xml version="1.0" encoding="UTF-8"?>
<s:Envelope xmlns:s="${ENVELOPE}">
  <s:Body>
    <echoOrder xmlns="${CONTRACTS.depot.namespace}">
${indented(values, '      ')}
    </echoOrder>
  </s:Body>
</s:Envelope>
`;
  return { contract: CONTRACTS.depot, values, envelope };
}

function stockCount(items) {
  const item = Array.from({ length: items }, (_, n) => ({
    sku: `SKU-${n}`,
    shelf: `A-${n % 400}`,
    quantity: (n % 50) + 1,
    price: '10.25',
    unit: 'box',
    held: n % 3 === 0,
  }));
  const attributesOf = (object) => Object.entries(object).map(([name, value]) => `${name}="${value}"`);
  const elements = item.map((one) => `<d:item ${attributesOf(one).join(' ')}/>`).join('');
  const body = `<d:echoCount><d:count site="North">${elements}</d:count></d:echoCount>`;
  return {
    contract: CONTRACTS.stock,
    values: { count: { site: 'North', item } },
    envelope: envelopeOf(body, CONTRACTS.stock.namespace),
  };
}

/**
 * Makes each message that servers echo: its `contract`, its `values`, its `envelope`, and where the floor takes part,
 * the `response` that it sends. All but the first have 0.9 MB.
 */
export const MESSAGES = {
  small: () => compactOrder(7),
  large: () => compactOrder(10_000),
  indented: () => indentedOrder(6600),
  attributes: () => stockCount(10_000),
};
