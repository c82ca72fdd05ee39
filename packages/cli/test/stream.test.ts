import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { listen, scratchFolder } from '../../../test/support/index.js';
import { progressLine } from '../src/output/progress-line.js';
import { DEPOT, phasewireProcess as phasewire } from './run.js';

const ORDER = '{"order":{"id":7,"customer":"a","placed":"2026-01-01T00:00:00Z","express":true}}';
const OPEN =
  '<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body xmlns="urn:example:depot">';
const CLOSE = '</e:Body></e:Envelope>';
const HEAD = `${OPEN}<echoOrderResponse><order><id>7</id><customer>a</customer><placed>2026-01-01T00:00:00Z</placed><express>1</express>`;
const LINES = '<line><sku>A&#10;\u009b</sku><quantity>2</quantity><price>10.50</price></line>'.repeat(2000);
const PRINTED = '{"sku":"A\\n\\u009b","quantity":2,"price":"10.50"}\n'.repeat(2000);

async function call(reply, ...parameters) {
  const url = await listen((_request, response) => response.setHeader('Content-Type', 'text/xml').end(reply));
  return phasewire('call', DEPOT, ...parameters, '--endpoint', url, '--limit', 'bodySize=50000');
}

describe('call --stream', () => {
  const stream = (reply, path = 'order.line') => call(reply, 'echoOrder', '--input', ORDER, '--stream', path);

  it('prints a line of JSON for each row, and the other values to standard error', async () => {
    const { status, stdout, stderr } = await stream(`${HEAD}${LINES}</order></echoOrderResponse>${CLOSE}`);
    expect([status, stdout.toLowerCase() === PRINTED.toLowerCase()]).to.eql([0, true]);
    expect(stderr).to.include('Beside the rows: {"order":{"id":"7","customer":"a"');
  });

  it('prints the rows before a break, and then fails with the path', async () => {
    const { status, stdout, stderr } = await stream(HEAD + LINES);
    expect([status, stdout.length, stderr.includes('order.line[2000]')]).to.eql([1, PRINTED.length, true]);
  });

  it('names the path that was meant', async () => {
    expect((await stream('', 'order.lines')).stderr).to.include('Did you mean "order.line"?');
  });

  it('has a progress line that counts the rows, and keeps out of their way', async () => {
    const written = [];
    const progress = progressLine({
      isTTY: true,
      write: (text) => written.push(text.replace('\r\x1b[K', '')),
    });
    let source = {
      size: 2 ** 20,
      [Symbol.asyncIterator]: async function* () {
        yield Buffer.alloc(2 ** 20);
      },
    };
    const body = { exists: true, take: () => source, replace: (counted) => (source = counted) };
    progress.features[0].in[0].handleMessage({ body, direction: 'in' });
    for await (const chunk of source) expect(chunk.length).to.be.above(0);
    progress.aroundRows(1500, () => written.push('rows'));
    expect(written.slice(-3)).to.eql(['', 'rows', 'Received 1 MiB of 1 (100%), 1,500 rows']);
  });
});

describe('call --save', () => {
  it('streams inline base64 that is larger than the limit of an envelope', async () => {
    const [folder, content] = [scratchFolder(), Buffer.alloc(2_000_000, 'content')];
    const reply = `${OPEN}<downloadResponse><content>${content.toString('base64')}</content></downloadResponse>${CLOSE}`;
    const { status, stderr } = await call(reply, 'download', '--input', '{"name":"a"}', '--save', folder);
    expect(status, stderr).to.equal(0);
    expect(readdirSync(folder).map((name) => readFileSync(join(folder, name)).equals(content))).to.eql([
      true,
    ]);
  });
});
