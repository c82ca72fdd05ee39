import { expect } from 'chai';
import { listen, rawRequest, until } from '../../../test/support/index.js';
import { DEPOT, phasewire } from './run.js';
import { serving } from './serving.js';

const mock = (...flags) => serving('mock', DEPOT, '--port', '0', ...flags);

describe('phasewire mock', () => {
  it('answers a client that loads its WSDL, and can show the messages', async () => {
    const { url, printed } = await mock('--wire');
    const { stdout } = await phasewire(
      'call',
      `${url}/depot12?wsdl`,
      'upload',
      '--input',
      '{"name":"a","content":"AAEC"}',
    );
    expect(JSON.parse(stdout)).to.eql({ size: '1', sha256: 'sha256' });
    await until(() => /AAEC[^]*uploadResponse/.test(printed()));
  });

  it('faults on a request that breaks the contract, and logs why', async () => {
    const { url, printed } = await mock();
    const { status, text } = await rawRequest(`${url}/depot`, {
      headers: { 'content-type': 'text/xml' },
      body: '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><download xmlns="urn:example:depot"/></Body></Envelope>',
    });
    expect(status).to.equal(500);
    expect(text).to.match(/Client.*name is required/);
    await until(() => /^POST \/depot download 500 \d+ ms: .*name is required/m.test(printed()));
  });

  it('exits 1 on a port that is taken, and 2 on one that is no port', async () => {
    const { port } = new URL(await listen(() => {}));
    expect((await phasewire('mock', DEPOT, '--port', port)).status).to.equal(1);
    expect((await phasewire('mock', DEPOT, '--port', '70000')).status).to.equal(2);
  });
});
