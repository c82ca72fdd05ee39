import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'chai';
import { afterTest, listen, rawRequest } from '../../../test/support/index.js';
import { BIN, DEPOT, phasewire } from './run.js';

async function mock() {
  const child = spawn(process.execPath, [BIN, 'mock', DEPOT, '--port', '0']);
  afterTest(() => child.kill());
  const [output] = await once(child.stdout, 'data');
  return /^listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(output)[1];
}

describe('phasewire mock', () => {
  it('answers a client that loads its WSDL', async () => {
    const { stdout } = await phasewire(
      'call',
      `${await mock()}/depot12?wsdl`,
      'upload',
      '--input',
      '{"name":"a","content":"AAEC"}',
    );
    expect(JSON.parse(stdout)).to.eql({ size: '1', sha256: 'sha256' });
  });

  it('faults on a request that breaks the contract', async () => {
    const { status, text } = await rawRequest(`${await mock()}/depot`, {
      headers: { 'content-type': 'text/xml' },
      body: '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><download xmlns="urn:example:depot"/></Body></Envelope>',
    });
    expect(status).to.equal(500);
    expect(text).to.match(/Client.*name is required/);
  });

  it('exits 1 on a port that is taken, and 2 on one that is no port', async () => {
    const { port } = new URL(await listen(() => {}));
    expect((await phasewire('mock', DEPOT, '--port', port)).status).to.equal(1);
    expect((await phasewire('mock', DEPOT, '--port', '70000')).status).to.equal(2);
  });
});
