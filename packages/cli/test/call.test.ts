import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Fault } from '@phasewire/core';
import { createHandler } from '@phasewire/http';
import { mtom } from '@phasewire/mtom';
import { publishSoap } from '@phasewire/soap';
import { defineFault, loadWsdl } from '@phasewire/wsdl';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { listen, quietBus, scratchFolder } from '../../../test/support/index.js';
import { servedShop } from '../../soap/test/shop.js';
import { saved } from '../../wsdl/test/wsdls.js';
import { BIN, DEPOT, phasewireProcess as phasewire, ZOO } from './run.js';

const NotFound = defineFault('NotFound');
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const ORDER =
  '{"order":{"id":9007199254740993,"customer":"Zoë","placed":"2026-01-01T00:00:00Z","express":true,"line":[{"sku":"a","quantity":2,"price":0.10000000000000000010}]}}';

/** Serves the Depot's contract, and gives the parameters that call one of its operations. */
async function depot(operation) {
  const bus = quietBus({ features: [mtom()] });
  publishSoap(bus, await loadWsdl(DEPOT), {
    echoOrder: (input) => input,
    async upload({ content }) {
      const bytes = await content.bytes();
      return { size: bytes.length, sha256: sha256(bytes) };
    },
    download({ name }) {
      if (name !== 'there') throw new NotFound({ name }, 'No such file');
      return { content: Buffer.from('stored') };
    },
  });
  return ['call', `${await listen(createHandler(bus))}/depot?wsdl`, operation];
}

async function dryRun(wsdl, operation, input) {
  const { status, stdout, stderr } = await phasewire('call', wsdl, operation, '--dry-run', '--input', input);
  expect(status, stderr).to.equal(0);
  return parseXml(stdout);
}

describe('phasewire call', () => {
  it('keeps every digit of a number, both ways', async () => {
    const { order } = JSON.parse((await phasewire(...(await depot('echoOrder')), '--input', ORDER)).stdout);
    expect(order.id).to.equal('9007199254740993');
    expect(order.line).to.eql([{ sku: 'a', quantity: 2, price: '0.10000000000000000010' }]);
  });

  it('keeps every digit under $type, in xs:anyType and with an exponent', async () => {
    const envelope = await dryRun(
      ZOO,
      'keep',
      `{
      "animal": [
        {"$type": "Fish", "name": "a"},
        {"$type": "{urn:zoo}Bird", "name": "b", "span": 1.2345678901234567891e3, "ring": 9007199254740993.0},
        {"$type": "Bird", "name": "c", "span": -25e-9, "ring": 0}],
      "extra": {"$type": "xs:decimal", "$value": 0.12345678901234567891},
      "$headers": {"ticket": 1e18}}`,
    );
    const birds = envelope.find('pen').children('animal').slice(1);
    expect(birds.map((bird) => [bird.child('span').text, bird.attribute('ring')])).to.eql([
      ['1234.5678901234567891', '9007199254740993'],
      ['-0.000000025', '0'],
    ]);
    expect(envelope.find('extra').text).to.equal('0.12345678901234567891');
    expect(envelope.find('ticket').text).to.equal('1000000000000000000');
  });

  it('reads its input from a file, also in UTF-16', async () => {
    const path = saved({ 'order.json': Buffer.from(`\ufeff${ORDER}`, 'utf16le') });
    expect((await dryRun(DEPOT, 'echoOrder', `@${path}`)).find('customer').text).to.equal('Zoë');
  });

  it('reads its input from standard input', async () => {
    const running = promisify(execFile)(process.execPath, [
      BIN,
      ...(await depot('echoOrder')),
      '--input',
      '-',
    ]);
    running.child.stdin.end(ORDER);
    expect(JSON.parse((await running).stdout).order.customer).to.equal('Zoë');
  });

  it('sends nothing in a dry run', async () => {
    let requests = 0;
    const url = await listen((_request, response) => response.end(String(++requests)));
    const { stdout, stderr } = await phasewire(
      'call',
      DEPOT,
      'download',
      '--input',
      '{"name":"a"}',
      '--endpoint',
      url,
      '--dry-run',
    );
    expect(parseXml(stdout).find('name').text).to.equal('a');
    expect(stderr).to.contain(`POST ${url}`).and.contain('urn:example:depot:download');
    expect(requests).to.equal(0);
  });

  it('sends a file, and shows progress on a terminal only', async () => {
    const bytes = Buffer.alloc(3 * 1024 * 1024, 'x');
    const upload = [
      ...(await depot('upload')),
      '--input',
      '{"name":"a"}',
      '--file',
      `content=${saved({ a: bytes })}`,
    ];
    const piped = await phasewire(...upload);
    expect(JSON.parse(piped.stdout)).to.eql({ size: '3145728', sha256: sha256(bytes) });
    expect(piped.stderr).to.equal('');
    const terminal = '--import=data:text/javascript,process.stderr.isTTY=true';
    const { stderr } = await promisify(execFile)(process.execPath, [terminal, BIN, ...upload]);
    expect(stderr).to.contain('Sent 3 MiB');
    expect(stderr.endsWith('\r\x1b[K')).to.equal(true);
  });

  it('prints the size and hash of binary content, or saves it', async () => {
    const download = [...(await depot('download')), '--input', '{"name":"there"}'];
    expect(JSON.parse((await phasewire(...download)).stdout).content).to.include({
      size: 6,
      sha256: sha256('stored'),
    });
    const folder = join(scratchFolder(), 'new');
    const { file } = JSON.parse((await phasewire(...download, '--save', folder)).stdout).content;
    expect([dirname(file), readFileSync(file, 'utf8')]).to.eql([folder, 'stored']);
  });

  it('exits 1 on a fault, and prints its detail', async () => {
    const { status, stdout, stderr } = await phasewire(
      ...(await depot('download')),
      '--input',
      '{"name":"gone"}',
    );
    expect([status, stdout]).to.eql([1, '']);
    expect(stderr).to.contain('NotFound fault').and.contain('No such file').and.contain('"name": "gone"');
  });

  for (const [what, parameters, expected, message] of [
    ['a misspelt operation', ['downlaod'], 1, /"downlaod".*download/],
    ['a misspelt property', ['download', '--input', '{"nme":"a"}'], 1, /nme.*name/],
    ['broken JSON', ['download', '--input', '{name}'], 1, /cannot be read as JSON/],
    [
      'text that is not base64',
      ['upload', '--input', '{"name":"a","content":"a.png"}'],
      1,
      /content.*--file/,
    ],
    ['a missing operation', [], 2, /missing required argument/],
    ['an unknown option', ['download', '--inptu'], 2, /--input/],
  ]) {
    it(`exits ${expected} on ${what}`, async () => {
      const { status, stdout, stderr } = await phasewire('call', DEPOT, ...parameters, '--dry-run');
      expect([status, stdout]).to.eql([expected, '']);
      expect(stderr).to.match(message);
    });
  }
});

describe('phasewire call, on a fault that is not declared', () => {
  it('exits 1, and prints its code and status without a stack', async () => {
    const { url } = await servedShop({ ping: () => Promise.reject(new Fault('Closed', { code: 'Client' })) });
    const { status, stdout, stderr } = await phasewire('call', `${url}?wsdl`, 'ping');
    expect([status, stdout]).to.eql([1, '']);
    expect(stderr)
      .to.contain('(Client; HTTP 500): Closed')
      .and.not.match(/^\s+at /m);
  });
});
