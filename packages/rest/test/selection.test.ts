import { publishRest } from '@phasewire/rest';
import { expect } from 'chai';
import { quietBus } from '../../../test/support/index.js';
import { FORM, serve } from './rig.js';

/** Routes at /r that answer with their own names. */
const routesOf = (routes) =>
  Object.entries(routes).map(([name, route]) => ({ method: 'GET', name, handle: () => name, ...route }));
const start = (routes, options) => serve((bus) => publishRest(bus, '/r', routesOf(routes), options));
const taking = (source, ...names) => ({
  method: 'POST',
  parameters: names.map((name) => ({ source, name })),
});

describe('selection by path', () => {
  it('prefers literals, then more variables, then expressions', async () => {
    const { send } = await start({
      rest: { path: '{rest: .+/.+}' },
      any: { path: '{id}' },
      digits: { path: '{id: \\d{2}}' },
      literal: { path: 'new' },
      percent: { path: '100%25' },
    });
    for (const [path, name] of Object.entries({
      'new/': 'literal',
      12: 'digits',
      123: 'any',
      'a/b': 'rest',
      '100%25': 'percent',
    })) {
      expect((await send(`GET /r/${path}`)).text).to.equal(name);
    }
  });

  it('divides a segment at its last separators, however many there are', async () => {
    const parameters = ['a', 'b', 'c'].map((name) => ({ source: 'path', name }));
    const { send } = await start({ file: { path: '{a}.{b}.{c}/x', parameters, handle: (values) => values } });
    expect((await send('GET /r/v1.2.tar.gz/x')).json).to.eql(['v1.2', 'tar', 'gz']);
    expect((await send(`GET /r/${'.'.repeat(15_000)}/y`)).status).to.equal(404);
  });

  it('comes before the verb, and gives a problem for a bad or unknown path', async () => {
    const { send } = await start({ any: { path: '{id}' }, literal: { path: 'new', method: 'POST' } });
    expect((await send('GET /r/new')).status).to.equal(405);
    expect((await send('GET /r/a/b')).json).to.include({ status: 404, title: 'Not Found' });
    expect((await send('GET /r/%E9')).json).to.include({ status: 400 });
  });
});

describe('selection by verb and media types', () => {
  const put = { method: 'PUT', consumes: ['text/*'], produces: ['text/csv'] };

  it('gives 405 with Allow, then 415, then 406', async () => {
    const { send } = await start({ get: {}, put });
    const headers = { 'Content-Type': 'image/png', Accept: 'image/png' };
    const refused = await send('POST /r', headers, 'x');
    expect([refused.status, refused.headers.allow]).to.eql([405, 'GET, HEAD, OPTIONS, PUT']);
    expect((await send('PUT /r', headers, 'x')).status).to.equal(415);
    expect((await send('PUT /r', {}, 'x')).status).to.equal(415);
    expect((await send('PUT /r', { ...headers, 'Content-Type': 'TEXT/Plain' }, 'x')).status).to.equal(406);
  });

  it('answers HEAD and OPTIONS by itself', async () => {
    const { send } = await start({ get: {} });
    const head = await send('HEAD /r');
    expect([head.status, head.headers['content-length'], head.text]).to.eql([200, '3', '']);
    const options = await send('OPTIONS /r');
    expect([options.status, options.headers.allow]).to.eql([204, 'GET, HEAD, OPTIONS']);
  });

  it('prefers the closest consumed type to any parameters', async () => {
    const { send } = await start({
      range: { ...taking('query', 'foo'), consumes: ['text/*'] },
      exact: { method: 'POST', consumes: ['text/csv'] },
    });
    expect((await send('POST /r?foo', { 'Content-Type': 'text/csv' }, 'x')).text).to.equal('exact');
    expect((await send('POST /r', { 'Content-Type': 'text/html' }, 'x')).text).to.equal('range');
  });

  it('follows the weights and parameters of Accept, but not its charset, and says Vary', async () => {
    const { send } = await start({
      csv: { produces: ['text/csv'] },
      one: { produces: ['text/plain; version=1'] },
      two: { produces: ['text/plain; version=2'] },
    });
    for (const [Accept, name] of [
      ['text/csv;q=0.5, text/plain', 'one'],
      ['text/*, text/csv;q=0', 'one'],
      ['text/plain; version=2', 'two'],
      ['text/csv; charset=iso-8859-1', 'csv'],
      ['*/*', 'csv'],
    ]) {
      const { text, headers } = await send('GET /r', { Accept });
      expect([text, headers.vary], Accept).to.eql([name, 'Accept']);
    }
  });

  it('gives 406 if the type that a client picks from a range cannot be written', async () => {
    const { send } = await start({ get: { produces: ['application/*'], handle: () => ({ a: 1 }) } });
    expect((await send('GET /r', { Accept: 'application/pdf' })).status).to.equal(406);
    expect((await send('GET /r')).json).to.eql({ a: 1 });
  });
});

describe('selection by parameters', () => {
  for (const [source, requestWith] of Object.entries({
    query: (names) => [`POST /r?${names.map((name) => `${name}=x`).join('&')}`],
    matrix: (names) => [`POST /r${names.map((name) => `;${name}=x`).join('')}`],
    header: (names) => [
      'POST /r',
      Object.fromEntries(names.map((name) => [name, names.filter((other) => other === name)])),
    ],
    form: (names) => ['POST /r', { 'Content-Type': FORM }, names.map((name) => `${name}=x`).join('&')],
  })) {
    const routes = {
      both: taking(source, 'foo', 'bar'),
      bar: taking(source, 'bar'),
      foo: taking(source, 'foo'),
      none: taking(source),
    };
    /** The names of the methods, the highest score first, found by taking each winner away. */
    async function ranking(...names) {
      const ranked = [];
      while (ranked.length < 4) {
        const { send } = await start(
          Object.fromEntries(Object.entries(routes).filter(([name]) => !ranked.includes(name))),
        );
        ranked.push((await send(...requestWith(names))).text);
      }
      return ranked;
    }

    it(`gives +2 for a ${source} parameter that is there, and -1 for one that is not`, async () => {
      expect(await ranking('foo')).to.eql(['foo', 'both', 'none', 'bar']);
      expect(await ranking('other')).to.eql(['none', 'bar', 'foo', 'both']);
      expect(await ranking('foo', 'bar')).to.eql(['both', 'bar', 'foo', 'none']);
    });

    it(`counts a repeated ${source} parameter once`, async () => {
      const { send } = await start({
        pair: taking(source, 'a', 'b'),
        foo: taking(source, 'foo', 'foo', 'foo'),
      });
      expect((await send(...requestWith(['foo', 'foo', 'foo', 'a', 'b']))).text).to.equal('pair');
    });
  }

  it('takes nothing off for a missing parameter that has a default', async () => {
    const { send } = await start({
      plain: taking('query', 'a'),
      lenient: { method: 'POST', parameters: [{ source: 'query', name: 'b', default: '' }] },
    });
    expect((await send('POST /r')).text).to.equal('lenient');
  });

  it('comes after a comparator, which may abstain', async () => {
    const methods = (first, second, { request }) => {
      const wanted = request.headers.get('x-want');
      return wanted && Number(second.name === wanted) - Number(first.name === wanted);
    };
    const { send } = await start(
      { foo: taking('query', 'foo'), none: taking('query') },
      { comparator: { methods } },
    );
    expect((await send('POST /r?foo', { 'X-Want': 'none' })).text).to.equal('none');
    expect((await send('POST /r?foo')).text).to.equal('foo');
  });
});

describe('methods that can never be told apart', () => {
  for (const [what, first, second] of [
    ['the names of variables', { path: '{a}' }, { path: '{b}' }],
    ['the order of parameters', taking('query', 'a', 'b'), taking('query', 'b', 'a')],
    ["a header's case", taking('header', 'X-A'), taking('header', 'x-a')],
    ['cookies', taking('cookie', 'a'), taking('cookie', 'b')],
    ['a charset', { produces: ['text/csv'] }, { produces: ['text/csv; charset=utf-8'] }],
  ]) {
    it(`are an error at publish if they differ only in ${what}`, () => {
      expect(() => publishRest(quietBus(), '/r', routesOf({ first, second })))
        .to.throw('first and second')
        .with.property('code', 'AMBIGUOUS_ROUTE');
    });
  }

  it('are left to a comparator', async () => {
    const { send } = await start({ first: {}, second: {} }, { comparator: { methods: () => 1 } });
    expect((await send('GET /r')).text).to.equal('second');
  });
});
