import { expect } from 'chai';
import { until } from '../support/index.js';
import { startCatalog } from './support/catalog.js';
import { CLIENTS, runClient } from './support/clients.js';
import {
  BYTES,
  DATE_TIME,
  DECIMAL,
  LINE_ENDS,
  LONG,
  MARKUP,
  NON_ASCII,
  reported,
} from './support/samples.js';
import { suiteCleanUps } from './support/suite.js';
import { expectSoapVersion, startWireTap } from './support/wire-tap.js';

const PORTS = { '1.1': 'CatalogSoap11', '1.2': 'CatalogSoap12' };

const price = { amount: DECIMAL, currency: '€' };
const item = { id: LONG, title: 'Lamp', status: 'in-stock', added: DATE_TIME, price, tag: [] };
const category = (name, ...child) => ({ name, child });

/** The name of a call, what its echo shows, and the value. */
const ECHOES = [
  ['plain', 'keeps attributes, a long, a dateTime, a decimal in a second namespace and an empty array', item],
  ['soldOut', 'keeps the value of an enumeration', { ...item, status: 'sold-out' }],
  ['nilNote', 'keeps nil apart from absent', { ...item, note: null }],
  ['oneTag', 'keeps an array of one', { ...item, tag: ['new'] }],
  [
    'manyTags',
    'keeps an array of many, with non-ASCII text and markup',
    { ...item, tag: [NON_ASCII, MARKUP, 'new'] },
  ],
  ['lineEnds', 'keeps a carriage return in a string', { ...item, title: LINE_ENDS }],
  [
    'tree',
    'keeps a recursive type',
    category('all', category('home', category('lamps')), category('garden')),
  ],
];

for (const [stack, prepare] of Object.entries(CLIENTS)) {
  describe(`${stack} calls a code-first service, from the WSDL written for it`, () => {
    const afterSuite = suiteCleanUps();
    let catalog, tap, wsdl, client;

    before(async () => {
      catalog = await startCatalog(afterSuite);
      tap = await startWireTap(afterSuite, catalog.url);
      wsdl = `${tap.url}/catalog?wsdl`;
      client = await prepare(afterSuite, 'Catalog', wsdl);
    });

    for (const [version, port] of Object.entries(PORTS)) {
      describe(`in SOAP ${version}`, () => {
        let calls;

        before(async () => {
          catalog.received.length = 0;
          calls = await runClient(client, { tap, wsdl, port });
        });

        for (const [index, [name, rule, value]] of ECHOES.entries()) {
          it(rule, () => {
            expect(catalog.received[index], 'at the service').to.deep.equal(value);
            expect(calls[name].result, 'back at the client').to.deep.equal(reported(value));
          });
        }

        it('takes and gives binary content', () => {
          expect(calls.reverse.result).to.equal(reported(BYTES.toReversed()));
        });

        it('raises the declared fault with its typed detail', () => {
          expect(calls.reserve.result).to.deep.equal({
            message: 'None <left>',
            detail: reported({ id: LONG, status: 'sold-out', refund: { amount: '19.90', currency: '€' } }),
          });
          expect(calls.reserve.reply.status).to.equal(500);
        });

        it('runs a one-way operation, and answers 202 without an envelope', async () => {
          expect(calls.announce.result).to.equal(null);
          expect(calls.announce.reply).to.include({ status: 202, text: '' });
          await until(() => catalog.received.length > ECHOES.length);
          expect(catalog.received.slice(ECHOES.length)).to.deep.equal([{ event: NON_ASCII }]);
        });

        it('has that version on the wire, both ways', () => {
          expect(calls).to.have.keys(...ECHOES.map(([name]) => name), 'reverse', 'reserve', 'announce');
          for (const [name, { request, reply }] of Object.entries(calls)) {
            expectSoapVersion(request, version);
            if (name !== 'announce') expectSoapVersion(reply, version);
          }
        });
      });
    }
  });
}
