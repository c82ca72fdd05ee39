import { text } from 'node:stream/consumers';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { listen } from '../../../test/support/index.js';
import { ASKS, deskWsdl, envelope, policy } from '../../soap/test/policies.js';
import { saved } from '../../wsdl/test/wsdls.js';
import { phasewire } from './run.js';

const FIELDS = { count: 'int', open: 'boolean', at: 'dateTime', note: 'string', ratio: 'double' };
const CONTENT = Object.entries(FIELDS)
  .map(([name, type], index) => `<xs:element name="${name}" type="xs:${type}" minOccurs="${index ? 0 : 1}"/>`)
  .join('');

/** A partner that gives one reply. `call` runs the command against it. */
async function partner(content, { header = '', ...wsdl } = {}) {
  const requests = [];
  const url = await listen(async (request, response) => {
    requests.push({ headers: request.headers, body: await text(request) });
    response.setHeader('Content-Type', 'text/xml').end(envelope(content, header));
  });
  const path = saved({ 'desk.wsdl': deskWsdl({ content: CONTENT, ...wsdl }) });
  const call = (...flags) =>
    phasewire('call', path, 'ask', '--endpoint', url, '--input', '{"count":1}', ...flags);
  return { call, requests };
}

describe('phasewire call, with a partner that bends the rules', () => {
  it('warns of deviations on standard error, and --strict refuses them', async () => {
    const { call } = await partner('<count>1</count><open>True</open>');
    const [usual, strict] = await Promise.all([call(), call('--strict')]);
    expect(JSON.parse(usual.stdout)).to.eql({ count: 1, open: true });
    expect(usual.stderr).to.match(/^warning: open: .*"True" \(read as "true"\)\n$/);
    expect(strict.status).to.equal(1);
  });

  it('names --lenient, which gives the rest in a few harmless lines', async () => {
    const strays = Array.from({ length: 3000 }, (_, index) => `<stray${index}/>`).join('');
    const { call } = await partner(`<count>1</count><ratio>\u009b2J&#10;error\u202e</ratio>${strays}`);
    const [usual, lenient] = await Promise.all([call(), call('--lenient')]);
    expect(usual.stderr).to.match(/^error: ratio: .* --lenient leaves it out/);
    expect(JSON.parse(lenient.stdout)).to.eql({ count: 1 });
    const lines = lenient.stderr.trimEnd().split('\n');
    expect(lines).to.have.length.below(60);
    expect(lines[0]).to.match(/ratio: .*\(left out\)/);
    for (const line of lines) expect(line).to.match(/^warning: [ -~]+$/);
  });

  const MANDATORY = '<x:Session xmlns:x="urn:x" e:mustUnderstand="1"/>';
  for (const [named, flags, content, options, given = []] of [
    ['--validation missing=allow', ['--validation', 'missing=allow'], ''],
    ['--omit-required', ['--omit-required'], '<count>1</count>', {}, ['--input', '{}']],
    ['--lenient', ['--lenient'], '<count>1</count>', {}, ['--input', '{}']],
    ['--understands', ['--understands', '{urn:x}Session'], '<count>1</count>', { header: MANDATORY }],
    [
      '--limit xmlDepth=N',
      ['--limit', 'xmlDepth=400'],
      `<count>1</count>${'<a>'.repeat(300)}${'</a>'.repeat(300)}`,
    ],
  ]) {
    it(`names ${named}, which gets past the refusal`, async () => {
      const { call } = await partner(content, options);
      const [refused, passed] = await Promise.all([call(...given), call(...given, ...flags)]);
      expect(refused.status).to.equal(1);
      expect(refused.stderr).to.include(named);
      expect(passed.status, passed.stderr).to.equal(0);
    });
  }

  it('says what --lenient has left out of the request, and sends it once', async () => {
    const { call, requests } = await partner('<count>1</count>');
    const { stderr } = await call('--lenient', '--input', '{}');
    expect(stderr).to.match(/^warning: in the request, count: [^.]* \(left out\)\n$/);
    expect(requests).to.have.length(1);
  });

  it('names --endpoint for a redirect', async () => {
    const url = await listen((request, response) => response.writeHead(307, { Location: '/new' }).end());
    const { call } = await partner('');
    expect((await call('--endpoint', url)).stderr).to.match(/"\/new".*--endpoint/);
  });

  it('names --skip-broken for a WSDL with a broken operation', async () => {
    const { call } = await partner('', { content: '<xs:element name="a" type="t:Absent"/>' });
    expect((await call()).stderr).to.match(/Absent.* --skip-broken /);
  });

  it('takes text for a number or a boolean, and a space for the T, and leaves a string as it is', async () => {
    const { call } = await partner('');
    const input = {
      count: '2',
      open: 'true',
      at: '2026-01-02 03:04:05',
      note: '2026-01-02 03:04:05',
      ratio: '1e3',
    };
    const [taken, ...refused] = await Promise.all(
      [input, { count: '' }, { count: '0x10' }, { count: '2.5' }].map((values) =>
        call('--dry-run', '--input', JSON.stringify(values)),
      ),
    );
    const sent = parseXml(taken.stdout).find('ask').children();
    expect(sent.map((child) => child.text)).to.eql(['2', 'true', '2026-01-02T03:04:05', input.note, '1000']);
    for (const { stderr } of refused) expect(stderr).to.match(/^error: count: /);
  });

  it('sends an empty password, and the action and addressing that it is given', async () => {
    const { call, requests } = await partner('<count>1</count>');
    await call('--basic', 'admin:', '--user', 'admin:', '--action', 'urn:other', '--addressing', 'optional');
    const [{ headers, body }] = requests;
    expect(headers).to.include({ authorization: 'Basic YWRtaW46', soapaction: '"urn:other"' });
    expect(['Username', 'Password', 'Action'].map((name) => parseXml(body).find(name).text)).to.eql([
      'admin',
      '',
      'urn:other',
    ]);
  });

  it('warns of an unmet security policy with the flags that meet it', async () => {
    const { call } = await partner('<count>1</count>', { binding: policy(ASKS.digest + ASKS.timestamp) });
    const [unmet, met] = await Promise.all([
      call(),
      call('--user', 'a:b', '--password-digest', '--timestamp'),
    ]);
    expect(unmet.status).to.equal(0);
    expect(unmet.stderr).to.match(
      /^warning: .*policy.*\(--user\).*\(--password-digest\).*\(--timestamp\)\n$/,
    );
    expect(met).to.include({ status: 0, stderr: '' });
  });
});
