import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { scratchFolder } from '../../../test/support/index.js';
import { definitions, echoes, element, saved, types } from '../../wsdl/test/wsdls.js';
import { DEPOT, phasewire, ZOO } from './run.js';

async function sample(wsdl) {
  const out = scratchFolder();
  const result = await phasewire('sample', wsdl, '--out', out);
  const read = (path) => parseXml(readFileSync(join(out, path)));
  return { ...result, read, list: (folder) => readdirSync(join(out, folder)).sort() };
}

describe('phasewire sample', () => {
  it('writes each message of a binding that no service offers, headers and optional content included', async () => {
    const { list, read } = await sample(ZOO);
    expect(list('ZooSoap')).to.eql([
      'count.request.xml',
      'count.response.xml',
      'keep.request.xml',
      'keep.response.xml',
      'report.request.xml',
    ]);
    const request = read('ZooSoap/keep.request.xml');
    expect(request.child('Header').child().name).to.equal('{urn:zoo}ticket');
    expect(
      request
        .find('pen')
        .children()
        .map(({ local }) => local)
        .join(' '),
    ).to.equal('animal seed at by open sizes sign extra');
  });

  it('writes each binding in its own version of SOAP', async () => {
    const { read } = await sample(DEPOT);
    expect(read('DepotSoap11/upload.request.xml').namespace).to.equal(
      'http://schemas.xmlsoap.org/soap/envelope/',
    );
    expect(read('DepotSoap12/upload.request.xml').namespace).to.equal(
      'http://www.w3.org/2003/05/soap-envelope',
    );
  });

  it('keeps files in their folder, and apart whatever their letter case', async () => {
    const text = definitions(types(element('get') + element('Get')), echoes('get', 'Get')).replace(
      'EchoSoap',
      '../up',
    );
    const { list } = await sample(saved({ 'a.wsdl': text }));
    expect(list('.')).to.eql(['_._up']);
    expect(list('_._up')).to.include.members(['get.request.xml', 'Get-2.request.xml']);
  });

  it('warns of a message that can have no value, and writes the others', async () => {
    const body = `${element('ping')}${element('never', 't:Never')}<xs:complexType name="Never" abstract="true"/>`;
    const { status, stderr, list } = await sample(
      saved({ 'a.wsdl': definitions(types(body), echoes('never', 'ping')) }),
    );
    expect([status, list('EchoSoap')]).to.eql([0, ['ping.request.xml', 'ping.response.xml']]);
    expect(stderr).to.contain('the request of never has no sample');
  });
});
