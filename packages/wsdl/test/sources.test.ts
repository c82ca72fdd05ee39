import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { Fault } from '@phasewire/core';
import { loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { failureOf, listen } from '../../../test/support/index.js';
import {
  definitions,
  echoes,
  element,
  importOf,
  operationNames,
  ping,
  requestNames,
  saved,
  schema,
  types,
  wrapper,
} from './wsdls.js';

const importing = (location) => ping(importOf(location) + wrapper('ping', '<xs:element ref="o:item"/>'));
const OTHER = schema(element('item'), 'urn:other');
const WITH_ITEM = ['{urn:test}ping', '{urn:other}item'];

/** Serves texts and `{ to }` redirects by path, and notes each request. */
async function site(pages) {
  const requests = [];
  const url = await listen(({ url: path, headers }, response) => {
    requests.push([path, headers.authorization]);
    const page = pages[path];
    if (page?.to) response.writeHead(302, { location: page.to }).end();
    else {
      response
        .writeHead(page ? 200 : 404, { 'content-type': page?.type ?? 'text/xml' })
        .end(page?.body ?? page);
    }
  });
  return { url, requests };
}

describe('the source of a WSDL', () => {
  const accented = definitions(types(element('café')), echoes('café'));
  const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>${accented}`;

  for (const [kind, make] of Object.entries({
    'a path': () => saved({ 'a b#1%.wsdl': accented }),
    'a file URL': () => pathToFileURL(saved({ 'a.wsdl': accented })),
    'an HTTP URL': async () => `${(await site({ '/a?wsdl': accented })).url}/a?wsdl`,
    'a string': () => accented,
    'a string with a byte-order mark': () => `\ufeff${declared('UTF-16')}`,
    'UTF-8 with a byte-order mark': () => Buffer.from(`\ufeff${accented}`),
    'UTF-16LE': () => Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le'),
    'UTF-16BE': () => Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le').swap16(),
    'declared Latin-1': () => Buffer.from(declared('ISO-8859-1'), 'latin1'),
    'Latin-1 by its Content-Type': async () =>
      (await site({ '/': { type: 'text/xml; charset=iso-8859-1', body: Buffer.from(accented, 'latin1') } }))
        .url,
  })) {
    it(`may be ${kind}`, async () => {
      expect(operationNames(await loadWsdl(await make()))).to.eql(['café']);
    });
  }

  it('may come zipped, though that was not asked for', async () => {
    const url = await listen((_request, response) =>
      response.writeHead(200, { 'Content-Encoding': 'gzip' }).end(gzipSync(ping(wrapper('ping', '')))),
    );
    expect(operationNames(await loadWsdl(url))).to.eql(['ping']);
  });

  it('is refused if its bytes do not fit its encoding', async () => {
    const error = await failureOf(loadWsdl(saved({ 'old.wsdl': Buffer.from(accented, 'latin1') })));
    expect(error.message).to.match(/old\.wsdl.*utf-8/i);
  });

  it('is refused with its status, type and beginning if it is a web page', async () => {
    const { url } = await site({ '/': { type: 'text/html', body: '<html>Please log in' } });
    const error = await failureOf(loadWsdl(url));
    expect(error.code).to.equal('NOT_WSDL');
    expect(error.message).to.match(/HTTP 200 with text\/html.*Please log in/);
  });

  it('is refused if it is WSDL 2.0, or a schema', async () => {
    expect((await failureOf(loadWsdl('<description xmlns="http://www.w3.org/ns/wsdl"/>'))).code).to.equal(
      'UNSUPPORTED',
    );
    expect((await failureOf(loadWsdl(OTHER))).code).to.equal('NOT_WSDL');
  });
});

describe('imports', () => {
  it('are relative to the importing document, and may be circular', async () => {
    const contract = await loadWsdl(
      saved({
        'main.wsdl': definitions('<import namespace="urn:test" location="parts\\more.wsdl"/>'),
        'parts/more.wsdl': importing('xsd/a.xsd').replace(
          '<types>',
          '<import location="../main.wsdl"/><types>',
        ),
        'parts/xsd/a.xsd': schema('<xs:include schemaLocation="b.xsd"/>', 'urn:other'),
        'parts/xsd/b.xsd': schema(`<xs:include schemaLocation="./a.xsd"/>${element('item')}`, 'urn:other'),
      }),
    );
    expect(requestNames(contract)).to.eql(WITH_ITEM);
    expect(contract.documents).to.have.length(4);
    expect(contract.warnings).to.eql([]);
  });

  it('put a chameleon schema in the namespace of each schema that includes it', async () => {
    const include = '<xs:include schemaLocation="shared.xsd"/>';
    const path = saved({
      'main.wsdl': ping(
        include +
          importOf('other.xsd') +
          wrapper('ping', '<xs:element ref="t:item"/><xs:element ref="o:item"/>'),
      ),
      'other.xsd': schema(include, 'urn:other'),
      'shared.xsd': schema(
        `${element('item', 'Code')}<xs:simpleType name="Code"><xs:list itemType="xs:int"/></xs:simpleType>`,
        '',
      ),
    });
    expect(requestNames(await loadWsdl(path))).to.eql([
      '{urn:test}ping',
      '{urn:test}item',
      '{urn:other}item',
    ]);
  });

  it('are relative to where a redirect led, and behind the same authentication', async () => {
    const { url, requests } = await site({
      '/old': { to: '/new/a.wsdl' },
      '/new/a.wsdl': importing('b.xsd'),
      '/new/b.xsd': OTHER,
    });
    expect(requestNames(await loadWsdl(`${url}/old`, { auth: { bearer: 'secret' } }))).to.eql(WITH_ITEM);
    expect(requests).to.eql(['/old', '/new/a.wsdl', '/new/b.xsd'].map((path) => [path, 'Bearer secret']));
  });

  it('get no credentials on another origin', async () => {
    const other = await site({ '/b.xsd': OTHER });
    const { url } = await site({ '/': importing(`${other.url}/b.xsd`) });
    await loadWsdl(url, { auth: { bearer: 'secret' } });
    await loadWsdl(url, { headers: { authorization: 'secret' } });
    expect(other.requests.map(([, authorization]) => authorization)).to.eql([undefined, undefined]);
  });

  it('stop at redirects without end', async () => {
    const { url } = await site({ '/': { to: '/' } });
    expect((await failureOf(loadWsdl(url))).message).to.contain('redirected more than 10 times');
  });

  it('come from the resolver, as content or as another URL', async () => {
    const { url, requests } = await site({ '/': importing('/far.xsd') });
    for (const answer of [OTHER, Buffer.from(OTHER), pathToFileURL(saved({ 'copy.xsd': OTHER }))]) {
      const resolve = ({ pathname }) => (pathname === '/far.xsd' ? answer : undefined);
      expect(requestNames(await loadWsdl(url, { resolve }))).to.eql(WITH_ITEM);
    }
    expect(requests.map(([path]) => path)).to.eql(['/', '/', '/']);
  });

  it('cannot lead from HTTP to a file, directly or by a redirect', async () => {
    const file = pathToFileURL(saved({ 'local.xsd': OTHER })).href;
    const { url } = await site({
      '/direct': importing(file),
      '/indirect': importing('/hop'),
      '/hop': { to: file },
    });
    expect((await failureOf(loadWsdl(`${url}/direct`, { skipBroken: true }))).code).to.equal(
      'IMPORT_REFUSED',
    );
    expect((await failureOf(loadWsdl(`${url}/indirect`))).message).to.contain('file: URLs are not supported');
  });

  it('only warn if they fail and nothing needs them', async () => {
    const { url } = await site({
      '/': ping(importOf('gone.xsd') + importOf('classpath:/a.xsd') + element('ping')),
    });
    const { warnings } = await loadWsdl(url);
    expect(warnings).to.have.length(2);
    expect(warnings[0]).to.match(/line 2: the import of "gone.xsd" failed.*HTTP 404/);
    expect(warnings[1]).to.contain('"classpath:/a.xsd" failed');
  });

  it('are named as the cause if they fail and something needs them', async () => {
    const { message } = await failureOf(loadWsdl(saved({ 'main.wsdl': importing('gone.xsd') })));
    expect(message).to.match(/main\.wsdl, line 2: the element \{urn:other\}item is not defined/);
    expect(message).to.contain('"gone.xsd" failed (the resolve option can supply it)');
  });

  it('are passed over if they are includes that fail, unless something needs them', async () => {
    const path = saved({ 'main.wsdl': ping(`<xs:include schemaLocation="gone.xsd"/>${element('ping')}`) });
    const needy = saved({
      'main.wsdl': ping(`<xs:include schemaLocation="gone.xsd"/>${element('ping', 't:Gone')}`),
    });
    expect((await failureOf(loadWsdl(needy))).message).to.contain('line 2: the include of "gone.xsd" failed');
    const contract = await loadWsdl(path);
    expect(operationNames(contract)).to.eql(['ping']);
    expect(contract.warnings[0]).to.contain('"gone.xsd" failed');
  });
});

describe('the timeout of loadWsdl()', () => {
  it('ends the wait for a WSDL, or for the rest of one', async () => {
    for (const listener of [() => {}, (_request, response) => response.write('<definitions')]) {
      const error = await failureOf(loadWsdl(await listen(listener), { timeout: 30 }));
      expect(error.code).to.equal('TIMEOUT');
      expect(error.message).to.include('30 ms (timeout)');
    }
  });

  it('is an error, and no warning, in an import that nothing needs', async () => {
    const text = ping(importOf(`${await listen(() => {})}/a.xsd`) + element('ping'));
    expect((await failureOf(loadWsdl(text, { timeout: 30, skipBroken: true }))).code).to.equal('TIMEOUT');
  });

  it('is for all documents together', async () => {
    let count = 0;
    const url = await listen(async (_request, response) => {
      await sleep(10);
      response.end(schema(`<xs:include schemaLocation="${++count}.xsd"/>`, 'urn:other'));
    });
    expect((await failureOf(loadWsdl(importing(url), { timeout: 200 }))).code).to.equal('TIMEOUT');
  });

  it('lets a load finish in time, and leaves a signal its own reason', async () => {
    const { url } = await site({ '/': ping() });
    for (const timeout of [10_000, Infinity]) {
      expect(operationNames(await loadWsdl(url, { timeout }))).to.eql(['ping']);
    }
    const reason = new Error('Enough');
    expect(await failureOf(loadWsdl(url, { timeout: 10_000, signal: AbortSignal.abort(reason) }))).to.equal(
      reason,
    );
  });

  it('must be a number above 0', async () => {
    for (const timeout of [0, -1, NaN, '30', true]) {
      expect((await failureOf(loadWsdl(ping(), { timeout }))).code).to.equal('INVALID_OPTION');
    }
  });
});

describe('a Fault that resolve throws', () => {
  const fault = new Fault('Not in the catalogue');
  const resolve = () => Promise.reject(fault);

  it('reaches the caller as it is, for the WSDL itself', async () => {
    expect(await failureOf(loadWsdl(saved({ 'main.wsdl': ping() }), { resolve }))).to.equal(fault);
  });

  it("is told with the place of an import, and lends the error no fault's code", async () => {
    const error = await failureOf(loadWsdl(importing('other.xsd'), { resolve }));
    expect(error.code).to.equal('INVALID_WSDL');
    expect(error.message).to.match(/line 2: the import of "other.xsd" failed.*Not in the catalogue/);
  });
});
