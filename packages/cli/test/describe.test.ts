import { dirname } from 'node:path';
import { expect } from 'chai';
import { listen } from '../../../test/support/index.js';
import { importOf, element, ping, saved, schema, wrapper } from '../../wsdl/test/wsdls.js';
import { DEPOT, phasewire, ZOO } from './run.js';

describe('phasewire describe', () => {
  it('lists services, ports, operations, faults and shapes', async () => {
    const { stdout } = await phasewire('describe', DEPOT);
    for (const line of [
      'Service DepotService',
      'Port DepotSoap12 (binding DepotSoap12) at http://127.0.0.1:8080/depot12',
      'Binding DepotSoap12: Depot in SOAP 1.2',
      'download(Download): DownloadResponse',
      'throws NotFound',
      'note?: string | null;',
    ]) {
      expect(stdout).to.contain(line);
    }
  });

  it('keeps to one operation and its shapes', async () => {
    const { stdout } = await phasewire('describe', ZOO, 'report');
    expect(stdout).to.contain('No service').and.contain('one-way').and.contain('rpc/encoded');
    expect(stdout).to.contain('Counts = (number | null)[]').and.not.contain('Bird');
  });

  it('loads imports from the folder that --map gives', async () => {
    const url = await listen((_request, response) => response.writeHead(404).end());
    const wsdl = saved({
      'a.wsdl': ping(importOf(`${url}/xsd/b.xsd`) + wrapper('ping', '<xs:element ref="o:item"/>')),
      'b.xsd': schema(element('item', 'xs:long'), 'urn:other'),
    });
    const { stdout } = await phasewire('describe', wsdl, '--map', `${url}/xsd/=${dirname(wsdl)}`);
    expect(stdout).to.contain('item: bigint');
  });

  it('lets no text of a WSDL drive the terminal', async () => {
    const text = ping().replace('<input', '<documentation>\u009b2J</documentation><input');
    expect((await phasewire('describe', saved({ 'a.wsdl': text }))).stdout).to.contain('\\u009b2J');
  });

  it('exits 1 and names a file that is not there', async () => {
    const { status, stderr } = await phasewire('describe', 'nowhere.wsdl');
    expect(status).to.equal(1);
    expect(stderr).to.contain('Cannot load nowhere.wsdl');
  });
});
