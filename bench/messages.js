import { join } from 'node:path';

export const DEPOT = join(import.meta.dirname, '../examples/depot');
export const WSDL = join(DEPOT, 'depot.wsdl');

/** An order with some lines. */
export function orderOf(lines) {
  const line = Array.from({ length: lines }, (_, n) => ({
    sku: `SKU-${n}`,
    quantity: (n % 50) + 1,
    price: '10.25',
  }));
  return { id: 7, customer: 'Müller', placed: '2026-03-01T09:30:00Z', express: true, line };
}

export function envelopeOf(body, header = '') {
  return `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:d="urn:example:depot">${header}<s:Body>${body}</s:Body></s:Envelope>`;
}

/** The envelope of an echoOrder, or of its response. */
export function echoOf(lines, wrapper = 'echoOrder') {
  const fields = (object) =>
    Object.entries(object)
      .map(([name, value]) =>
        [value]
          .flat()
          .map((item) => `<d:${name}>${typeof item === 'object' ? fields(item) : item}</d:${name}>`)
          .join(''),
      )
      .join('');
  return envelopeOf(fields({ [wrapper]: { order: orderOf(lines) } }));
}

/** Throws unless a reply is the echo of an order with so many lines. */
export function checkEcho(status, text, lines) {
  let count = 0;
  for (let at = 0; (at = text.indexOf('>SKU-', at) + 1) > 0;) count++;
  if (status !== 200 || count !== lines || !text.includes('echoOrderResponse') || !text.includes('Müller')) {
    throw new Error(`Wrong reply: HTTP ${status}, ${count} lines, ${text.slice(0, 300)}`);
  }
}
