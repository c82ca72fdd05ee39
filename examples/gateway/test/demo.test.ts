import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createHandler } from '@phasewire/http';
import { expect } from 'chai';
import { listen, rawRequest } from '../../../test/support/index.js';
import { gatewayBus } from '../src/gateway.js';
import { partnerBus } from '../src/partner.js';

describe('the gateway example', () => {
  it('runs its demonstration', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, [
      join(import.meta.dirname, '../dist/demo.js'),
    ]);
    expect(stdout)
      .to.include('has /getInvoice and /getCopy\n')
      .and.include('200 {"number":"9007199254740993","total":"1250.10","due":"2026-03-01"}')
      .and.include('200 {"pdf":"JVBERi0xLjc="}')
      .and.match(/422 .*NoSuchInvoice[^]*400 .*"path":"number"/);
  });

  it('refuses a caller without the key', async () => {
    const wsdl = `${await listen(createHandler(partnerBus('token')))}/Billing?wsdl`;
    const url = await listen(createHandler(await gatewayBus({ wsdl, token: 'token', apiKey: 'key' })));
    expect((await rawRequest(`${url}/getInvoice`, { headers: { 'X-API-Key': 'other' } })).status).to.equal(
      401,
    );
  });
});
