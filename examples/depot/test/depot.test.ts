import { execFile } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { mtom } from '@phasewire/mtom';
import { createSoapClient } from '@phasewire/soap';
import { expect } from 'chai';
import { afterTest, failureOf, scratchFolder } from '../../../test/support/index.js';
import { NotFound } from '../src/contract.js';
import { startDepot } from '../src/server.js';

const demo = (...parameters) =>
  promisify(execFile)(process.execPath, [join(import.meta.dirname, '../dist/demo.js'), ...parameters]);

async function depot(path, adapter) {
  const outer = scratchFolder();
  const running = await startDepot({ adapter, folder: join(outer, 'files') });
  afterTest(() => running.stop());
  return { outer, client: await createSoapClient(`${running.url}${path}?wsdl`, { features: [mtom()] }) };
}

describe('the Depot', () => {
  it('shows the chain, the envelopes and the result in its demonstration', async () => {
    expect((await demo()).stdout)
      .to.match(/user-protocol +print-envelope/)
      .and.include('<soap:Envelope')
      .and.include('id: 9007199254740993n');
  });

  it('sends the file that it is given up and down, in the clear and then protected', async () => {
    const file = join(scratchFolder(), 'abc.txt');
    writeFileSync(file, 'abc');
    const [plain, secure] = (await demo(file)).stdout.split(
      '=== The same, signed and encrypted both ways ===',
    );
    const report = /name: 'abc.txt',\s+size: 3n,\s+sha256: 'ba7816bf/;
    expect(plain).to.match(report);
    expect(secure).to.match(report);
  });

  for (const [path, adapter] of [
    ['/depot', 'express'],
    ['/depot12', 'http'],
    ['/depot', 'fastify'],
    ['/depot12', 'nest'],
    ['/depot', 'fetch'],
  ]) {
    it(`stores a file and gives it back at ${path}, under ${adapter}`, async () => {
      const { client } = await depot(path, adapter);
      expect(await client.call('upload', { name: 'ä.txt', content: Buffer.from('abc') })).to.eql({
        size: 3n,
        sha256: 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad',
      });
      expect(await (await client.call('download', { name: 'ä.txt' })).content.text()).to.equal('abc');
      expect(await failureOf(client.call('download', { name: 'b' })))
        .to.be.instanceOf(NotFound)
        .and.deep.include({ detail: { name: 'b' } });
    });
  }

  it('lets no name lead out of its folder', async () => {
    const { client, outer } = await depot('/depot');
    for (const name of ['../out', '..', '/etc/hostname', 'a\\b', '']) {
      expect(await failureOf(client.call('upload', { name, content: Buffer.of(1) }))).to.include({
        code: 'Client',
      });
      expect(await failureOf(client.call('download', { name }))).to.be.instanceOf(NotFound);
    }
    expect(readdirSync(outer, { recursive: true })).to.eql([]);
  });
});
