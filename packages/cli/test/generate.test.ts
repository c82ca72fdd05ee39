import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { memoryTransport } from '@phasewire/core';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { loadWsdl, restoreContract } from '@phasewire/wsdl';
import { sampleOfMessage } from '@phasewire/wsdl/internal';
import { XmlElement } from '@phasewire/xml';
import { expect } from 'chai';
import { ROOT, typeErrors } from '../../../test/support/compile.js';
import { failureOf, quietBus, scratchFolder } from '../../../test/support/index.js';
import { wsdl } from '../../soap/test/partner-wsdl.js';
import {
  definitions,
  echoes,
  element,
  importOf,
  ping,
  saved,
  schema,
  types,
  wrapper,
} from '../../wsdl/test/wsdls.js';
import { Echo } from './fixtures/format-1.js';
import { phasewire, ZOO } from './run.js';

/** Generates a module in a project of its own. `errorsIn` compiles it with a file beside it. */
async function generate(source) {
  const folder = scratchFolder();
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const path = join(folder, 'src/contract.ts');
  const { status, stderr } = await phasewire('generate', source, '--out', path);
  expect(status, stderr).to.equal(0);
  return {
    code: readFileSync(path, 'utf8'),
    load: () => import(pathToFileURL(path).href),
    errorsIn(code) {
      writeFileSync(join(folder, 'use.ts'), `import type * as c from './src/contract.js';\n${code}`);
      return typeErrors([join(folder, 'use.ts')]);
    },
  };
}

/** What a client gets back from a service that returns its input. */
async function echoed(contract, name, input) {
  const bus = quietBus();
  publishSoap(bus, contract, { [name]: (value) => value }, { only: [name], path: '/' });
  const client = await createSoapClient(contract, {
    address: 'http://localhost/',
    transport: memoryTransport(bus),
  });
  return client.call(name, input);
}

/** A value as TypeScript. */
function sourceOf(value) {
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof XmlElement) return 'element';
  if (value instanceof Uint8Array) return 'new Uint8Array()';
  if (Array.isArray(value)) return `[${value.map(sourceOf)}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${sourceOf(item)}`)}}`;
}

describe('phasewire generate', () => {
  it('takes a string variable for a big integer that is sent', async () => {
    const fields = element('id', 'xs:long') + element('count', 'xs:positiveInteger');
    const { errorsIn, load } = await generate(saved({ 'main.wsdl': ping(wrapper('ping', fields)) }));
    const use = `import { createSoapClient } from '@phasewire/soap';
      declare const [contract, digits]: [typeof c.Echo, string];
      await (await createSoapClient(contract)).call('ping', { id: digits, count: digits });`;
    expect(errorsIn(use)).to.equal('');
    const sent = { id: '9007199254740993', count: '7' };
    expect(await echoed((await load()).Echo, 'ping', sent)).to.eql({ id: 9007199254740993n, count: 7n });
  }).timeout(120_000);

  it('writes the same module wherever the WSDL is, without its path', async () => {
    const files = {
      'main.wsdl': ping(importOf('inner/other.xsd') + wrapper('ping', '<xs:element ref="o:item"/>')),
      'inner/other.xsd': schema(element('item', 'xs:long'), 'urn:other'),
    };
    const path = saved(files);
    const [first, second] = await Promise.all([generate(path), generate(saved(files))]);
    expect(first.code).to.equal(second.code).and.not.contain(dirname(path));
    expect(await echoed((await first.load()).Echo, 'ping', { item: 5 })).to.eql({ item: 5n });
  });

  for (const example of readdirSync(join(ROOT, 'examples'))) {
    const folder = join(ROOT, 'examples', example);
    if (!existsSync(join(folder, 'src/contract.ts'))) continue;
    it(`writes the contract that the example ${example} has`, async () => {
      const { code } = await generate(
        join(
          folder,
          readdirSync(folder).find((name) => name.endsWith('.wsdl') && !name.includes('policy')),
        ),
      );
      expect(readFileSync(join(folder, 'src/contract.ts'), 'utf8')).to.equal(code);
    });
  }

  it('keeps any name usable, and any text as text', async () => {
    const text = "*/ throw 1; /* ` ${process.exit(3)} \\u0041 '\u2028 @ts-nocheck";
    const names = ['class', '__proto__', 'constructor', 'Contract', 'a-b', 'a.b', 'stored', 'Record'];
    const odd = `<xs:simpleType name="Echo"><xs:annotation><xs:documentation>An odd one. ${text}</xs:documentation></xs:annotation>
      <xs:restriction base="xs:string"><xs:enumeration value="${text}"/></xs:restriction></xs:simpleType>`;
    const elements = names.map((name) => wrapper(name, element(name, 't:Echo')));
    const { code, load, errorsIn } = await generate(
      saved({ 'odd.wsdl': definitions(types(odd + elements.join('')), echoes(...names)) }),
    );
    expect(code).to.contain(' * An odd one. *\\/ throw 1;');
    const keys = names.map((name) => (['__proto__', 'constructor'].includes(name) ? `$${name}` : name));
    const values = keys.map((key) => ({ [key]: text }));
    const uses = names.map(
      (name, index) => `const v${index}: c.EchoOperations['${name}']['input'] = ${sourceOf(values[index])};`,
    );
    expect(errorsIn(uses.join('\n'))).to.equal('');
    const module = await load();
    for (const [index, name] of names.entries()) {
      expect(await echoed(module.Echo, name, values[index])).to.eql(values[index]);
    }
  }).timeout(60_000);

  it('writes types that samples and decoded values have, and wrong values lack', async () => {
    const contract = await loadWsdl(ZOO);
    const sampleOf = (name) => sampleOfMessage(contract.bindings[0].operations.get(name).input);
    const other = {
      animal: [null, { $type: 'Fish', name: 'Cod' }, { $type: 'Bird', $nil: true, ring: 7 }],
      $choice: [{ worm: 'w' }, { seed: 's' }],
      lock: Buffer.from('k'),
      sizes: ['huge', 3],
      sign: { $mixed: ['Do ', { b: 'not' }, ' feed'] },
      extra: { $any: ['loose'] },
      $any: [new XmlElement({ namespace: 'urn:other', local: 'tag' })],
      $attributes: { '{urn:other}mark': 'm' },
    };
    const typed = (name, value) => `(${sourceOf(value)}) satisfies c.ZooOperations['${name}']['output'];`;
    const lines = ["declare const element: import('@phasewire/xml').XmlElement;"];
    for (const name of ['keep', 'count']) {
      lines.push(typed(name, sampleOf(name)), typed(name, await echoed(contract, name, sampleOf(name))));
    }
    const decoded = await echoed(contract, 'keep', other);
    lines.push(typed('keep', decoded));
    for (const wrong of [
      { animal: [{ name: 'of an abstract type' }] },
      { animal: [{ $type: 'Bird', name: 'without a span' }] },
      { sizes: ['tiny'] },
      { $headers: { ticket: 'text' } },
    ]) {
      lines.push('// @ts-expect-error', typed('keep', { ...decoded, ...wrong }));
    }
    expect((await generate(ZOO)).errorsIn(lines.join('\n'))).to.equal('');
  }).timeout(60_000);

  it('writes types in which a received value can be sent on, however long their chain', async () => {
    const link = (index) =>
      element('next', `t:T${(index + 1) % 300}`, 'minOccurs="0"') + element(`n${index}`, 'xs:long');
    const chain = Array.from(
      { length: 300 },
      (_, index) =>
        `<xs:complexType name="T${index}"><xs:sequence>${link(index)}</xs:sequence></xs:complexType>`,
    );
    const { errorsIn } = await generate(saved({ 'a.wsdl': ping(element('ping', 't:T0') + chain.join('')) }));
    const use = `declare const client: import('@phasewire/soap').SoapClient<c.EchoOperations>;
      await client.call('ping', { n0: 1, next: (await client.call('ping', { n0: 1 })).next });`;
    expect(errorsIn(use)).to.equal('');
  }).timeout(60_000);

  it('exits 1 and writes nothing for a broken WSDL, unless told to skip what is broken', async () => {
    const wsdl = saved({ 'a.wsdl': definitions(types(element('ping')), echoes('ping', 'gone')) });
    const out = join(dirname(wsdl), 'a.ts');
    const refused = await phasewire('generate', wsdl, '--out', out);
    expect([refused.status, existsSync(out)]).to.eql([1, false]);
    expect(refused.stderr).to.contain('a.wsdl, line 4: the element {urn:test}gone');
    const skipped = await phasewire('generate', wsdl, '--out', out, '--skip-broken');
    expect([skipped.status, existsSync(out)]).to.eql([0, true]);
    expect(skipped.stderr).to.match(/^warning: .*gone is skipped/);
  });
});

describe('a stored contract', () => {
  it('keeps loading in format 1', async () => {
    expect(await echoed(Echo, 'ping', { item: 5 })).to.eql({ item: 5n });
    expect(Echo.ports[0].address).to.equal('http://localhost/echo');
  });

  it('asks for an upgrade in a later format', () => {
    expect(() => restoreContract({ format: 2, documents: [] }, [])).to.throw('Upgrade @phasewire/wsdl');
  });
});

describe('the fault classes of generated modules', () => {
  it('tell apart the faults of one name from two contracts', async () => {
    const source = wsdl({
      schema: '<element name="Note" type="xs:string"/><element name="Why" type="xs:string"/>',
      operations: { note: { input: ['body=@Note'], output: ['body=@Note'], fault: ['fault=@Why'] } },
    });
    const [own, other] = await Promise.all(
      [source, source.replaceAll('urn:desk', 'urn:other')].map(async (text) =>
        (await generate(saved({ 'main.wsdl': text }))).load(),
      ),
    );
    const bus = quietBus();
    publishSoap(bus, own.Desk, { note: () => Promise.reject(new own.Refused('closed')) });
    const client = await createSoapClient(own.Desk, { transport: memoryTransport(bus) });
    const fault = await failureOf(client.call('note', 'a'));
    expect(fault).to.be.instanceOf(own.Refused).and.not.instanceOf(other.Refused);
    expect(fault.detail).to.equal('closed');
  });
});

describe('the names of a generated fault', () => {
  it('serve as types, for the fault and for a detail of the same name', async () => {
    const source = wsdl({
      schema: `<element name="Note" type="xs:string"/><element name="Why" type="t:Refused"/>
        <complexType name="Refused"><sequence><element name="reason" type="xs:string"/></sequence></complexType>`,
      operations: { note: { input: ['body=@Note'], output: ['body=@Note'], fault: ['fault=@Why'] } },
    });
    const { errorsIn } = await generate(saved({ 'main.wsdl': source }));
    expect(errorsIn('export const detailOf = (fault: c.Refused): c.RefusedDetail => fault.detail;')).to.equal(
      '',
    );
  }).timeout(120_000);
});

describe('the file that generate writes', () => {
  it('must be TypeScript or JavaScript source', async () => {
    for (const name of ['contract.json', 'contract.d.ts', 'contract.d.mts']) {
      const path = join(scratchFolder(), name);
      expect([(await phasewire('generate', ZOO, '--out', path)).status, existsSync(path)]).to.eql([2, false]);
    }
  });

  it('replaces a generated module, and no other', async () => {
    const path = join(scratchFolder(), 'contract.ts');
    const run = async () => (await phasewire('generate', ZOO, '--out', path)).status;
    expect([await run(), await run()]).to.eql([0, 0]);
    writeFileSync(path, 'export const mine = 1;');
    expect([await run(), readFileSync(path, 'utf8')]).to.eql([1, 'export const mine = 1;']);
  });
});
