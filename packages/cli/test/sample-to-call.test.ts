import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Bus } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { publishSoap } from '@phasewire/soap';
import { jsonFormsOf, loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { listen, scratchFolder } from '../../../test/support/index.js';
import { DEPOT, phasewire, ZOO } from './run.js';

/** The parameters that call a Zoo which gives each input back, and the JSON of an operation's sample. */
async function zoo(operation) {
  const [bus, contract] = [new Bus(), await loadWsdl(ZOO)];
  const echo = (input) => input;
  publishSoap(bus, contract, { keep: echo, count: echo, report() {} }, { path: '/' });
  const call = ['call', ZOO, operation, '--endpoint', await listen(createHandler(bus))];
  return { call, sample: await jsonFormsOf(contract, operation).input.sample() };
}

describe('phasewire call, with what sample has written', () => {
  it('takes the JSON', async () => {
    const out = scratchFolder();
    await phasewire('sample', ZOO, 'keep', '--json', '--out', out);
    expect(readdirSync(join(out, 'ZooSoap'))).to.eql(['keep.request.json', 'keep.response.json']);
    const { call, sample } = await zoo('keep');
    const { stdout } = await phasewire(...call, '--input', `@${join(out, 'ZooSoap/keep.request.json')}`);
    expect(JSON.parse(stdout)).to.deep.include(sample);
  });

  for (const operation of ['keep', 'count']) {
    it(`takes the envelope of ${operation}, with its headers and its prefixes`, async () => {
      const { call, sample } = await zoo(operation);
      const { stdout: xml } = await phasewire('sample', ZOO, operation);
      const { stdout, stderr } = await phasewire(...call, '--input', xml);
      expect(stderr).to.equal('');
      expect(JSON.parse(stdout)).to.deep.include(sample);
    });
  }

  it('refuses the XML of another operation', async () => {
    const { status, stderr } = await phasewire(
      'call',
      DEPOT,
      'upload',
      '--dry-run',
      '--input',
      '<download/>',
    );
    expect([status, stderr]).to.eql([
      1,
      'error: The XML is no request of upload: expected the element upload, got download\n',
    ]);
  });

  it('shows the wire on standard error, without the password', async () => {
    const { call } = await zoo('count');
    const { stdout, stderr } = await phasewire(
      ...call,
      '--input',
      '{"counts":[7]}',
      '--wire',
      '--header',
      'Authorization:Basic c2VjcmV0',
    );
    expect(JSON.parse(stdout)).to.eql({ counts: [7] });
    expect(stderr)
      .to.match(/POST[^]*Envelope[^]*200[^]*countResponse/)
      .and.not.include('c2VjcmV0');
  });
});
