import { expect } from 'chai';
import { startDepot } from '../../examples/depot/src/server.js';
import { CLIENTS, runClient } from './support/clients.js';
import { BYTES, BYTES_SHA256, NON_ASCII, ORDER_RULES, ORDERS, reported } from './support/samples.js';
import { suiteCleanUps } from './support/suite.js';
import { expectSoapVersion, startWireTap } from './support/wire-tap.js';

const PORTS = { '1.1': 'DepotSoap11', '1.2': 'DepotSoap12' };

for (const [stack, prepare] of Object.entries(CLIENTS)) {
  describe(`${stack} calls the Depot, from its live WSDL`, () => {
    const afterSuite = suiteCleanUps();
    let tap, wsdl, client;

    before(async () => {
      const depot = await startDepot();
      afterSuite(() => depot.stop());
      tap = await startWireTap(afterSuite, depot.url);
      wsdl = `${tap.url}/depot?wsdl`;
      client = await prepare(afterSuite, 'Depot', wsdl);
    });

    for (const [version, port] of Object.entries(PORTS)) {
      describe(`in SOAP ${version}`, () => {
        let calls;

        before(async () => {
          calls = await runClient(client, { tap, wsdl, port });
        });

        for (const [name, rule] of Object.entries(ORDER_RULES)) {
          it(rule, () => {
            expect(calls[name].result).to.deep.equal(reported(ORDERS[name]));
          });
        }

        it('takes binary content', () => {
          expect(calls.upload.result).to.deep.equal(reported({ size: BYTES.length, sha256: BYTES_SHA256 }));
        });

        it('gives binary content', () => {
          expect(calls.download.result).to.equal(reported(BYTES));
        });

        it('raises the declared fault with its typed detail', () => {
          expect(calls.notFound.result).to.deep.equal({
            message: `There is no file called ${NON_ASCII}`,
            detail: { name: NON_ASCII },
          });
          expect(calls.notFound.reply.status).to.equal(500);
        });

        it('has that version on the wire, both ways', () => {
          expect(calls).to.have.keys(...Object.keys(ORDERS), 'upload', 'download', 'notFound');
          for (const { request, reply } of Object.values(calls)) {
            expectSoapVersion(request, version);
            expectSoapVersion(reply, version);
          }
        });
      });
    }
  });
}
