import { fromXml, toXml } from '@phasewire/schema';
import { loadWsdl, restoreContract } from '@phasewire/wsdl';
import { storeContract } from '@phasewire/wsdl/internal';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { element, importOf, ping, requestNames, saved, schema } from './wsdls.js';

const sequence = (...parts) => `<xs:sequence>${parts.join('')}</xs:sequence>`;
const complex = (name, body) => `<xs:complexType name="${name}">${body}</xs:complexType>`;
const extended = (name, base, child) =>
  complex(
    name,
    `<xs:complexContent><xs:extension base="${base}">${sequence(child)}</xs:extension></xs:complexContent>`,
  );
const limited = (base, facet) =>
  `<xs:simpleType name="Size"><xs:restriction base="${base}">${facet}</xs:restriction></xs:simpleType>`;
const include = (location) => `<xs:include schemaLocation="${location}"/>`;
const redefine = (location, body) => `<xs:redefine schemaLocation="${location}">${body}</xs:redefine>`;
const PING = element('ping', 't:Item');
const ITEM = complex('Item', sequence(element('a')));

const namesOf = (contract) =>
  requestNames(contract)
    .slice(1)
    .map((name) => name.replace('{urn:test}', ''));
const rootOf = (contract, local) => ({
  name: { namespace: '', local: 'r' },
  type: contract.findType({ namespace: 'urn:test', local }),
});

/** A contract as it is loaded, and as a generated module restores it. */
async function bothForms(body, files) {
  const loaded = await loadWsdl(saved({ 'main.wsdl': ping(body), ...files }));
  expect(loaded.warnings).to.eql([]);
  return [loaded, restoreContract(storeContract(loaded), ['EchoSoap'])];
}

describe('xs:redefine', () => {
  it('extends a type for all who use it, the redefined schema too', async () => {
    const files = {
      'a.xsd': schema(ITEM + extended('Part', 't:Item', element('c')) + element('ping', 't:Part')),
    };
    for (const contract of await bothForms(
      redefine('a.xsd', extended('Item', 't:Item', element('b'))),
      files,
    )) {
      expect(namesOf(contract)).to.eql(['a', 'b', 'c']);
    }
  });

  it('leaves a type among the subtypes of its base, once', async () => {
    const files = { 'a.xsd': schema(PING + ITEM + extended('Part', 't:Item', element('b'))) };
    for (const contract of await bothForms(
      redefine('a.xsd', extended('Part', 't:Part', element('c'))),
      files,
    )) {
      const root = rootOf(contract, 'Item');
      const value = { $type: 'Part', a: '1', b: '2', c: '3' };
      expect(fromXml(root, toXml(root, value))).to.eql(value);
    }
  });

  it('restricts a simple type further', async () => {
    const files = { 'a.xsd': schema(element('ping') + limited('xs:int', '<xs:minInclusive value="2"/>')) };
    const body = redefine('a.xsd', limited('t:Size', '<xs:maxInclusive value="4"/>'));
    for (const contract of await bothForms(body, files)) {
      expect(() => toXml(rootOf(contract, 'Size'), 1)).to.throw('at least 2');
      expect(() => toXml(rootOf(contract, 'Size'), 5)).to.throw('at most 4');
    }
  });

  it('extends or replaces groups and attribute groups', async () => {
    const group = (name, ...parts) => `<xs:group name="${name}">${sequence(...parts)}</xs:group>`;
    const marks = (body) => `<xs:attributeGroup name="Marks">${body}</xs:attributeGroup>`;
    const [head, tail, marked] = [
      '<xs:group ref="t:Head"/>',
      '<xs:group ref="t:Tail"/>',
      '<xs:attributeGroup ref="t:Marks"/>',
    ];
    const original = [
      group('Head', element('a')),
      group('Tail', element('c'), element('d', 'xs:int', 'minOccurs="0"')),
      marks('<xs:attribute name="x"/>'),
      complex('Item', sequence(head, tail) + marked),
    ];
    const changes =
      group('Head', element('b'), head) +
      group('Tail', element('c')) +
      marks(`${marked}<xs:attribute name="y"/>`);
    for (const contract of await bothForms(redefine('a.xsd', changes) + PING, {
      'a.xsd': schema(original.join('')),
    })) {
      expect(namesOf(contract)).to.eql(['b', 'a', 'c']);
      expect(rootOf(contract, 'Item').type.attributes.map(({ name }) => name.local)).to.eql(['x', 'y']);
    }
  });

  it('builds on other redefinitions and on chameleons, in whatever order they are found', async () => {
    const files = {
      'a.xsd': schema(ITEM, ''),
      'b.xsd': schema(redefine('a.xsd', extended('Item', 'Item', element('b'))), ''),
      'c.xsd': schema(redefine('b.xsd', extended('Item', 't:Item', element('c')))),
      'd.xsd': schema(redefine('c.xsd', extended('Item', 't:Item', element('d')))),
      'other.xsd': schema(include('a.xsd'), 'urn:other'),
    };
    const body = include('c.xsd') + include('d.xsd') + include('b.xsd') + importOf('other.xsd') + PING;
    for (const contract of await bothForms(body, files)) {
      expect(namesOf(contract)).to.eql(['a', 'b', 'c', 'd']);
      const other = {
        ...rootOf(contract, 'Item'),
        type: contract.findType({ namespace: 'urn:other', local: 'Item' }),
      };
      expect(toXml(other, { a: '1' }).children()).to.have.length(1);
    }
  });

  it('counts the first of two rivals, with a warning', async () => {
    const rival = (name) => schema(redefine('a.xsd', extended('Item', 't:Item', element(name))));
    const files = { 'a.xsd': schema(ITEM), 'b.xsd': rival('b'), 'c.xsd': rival('c') };
    const contract = await loadWsdl(
      saved({ 'main.wsdl': ping(include('b.xsd') + include('c.xsd') + PING), ...files }),
    );
    expect(namesOf(contract)).to.eql(['a', 'b']);
    expect(contract.warnings.join()).to.contain('is defined again');
  });

  it('names the schema that is missing', async () => {
    const path = saved({
      'main.wsdl': ping(redefine('gone.xsd', extended('Item', 't:Item', element('b'))) + PING),
    });
    expect((await failureOf(loadWsdl(path))).message).to.contain('the redefine of "gone.xsd" failed');
  });
});

describe('the spellings of one location', () => {
  it('are one document', async () => {
    const spellings = ['.//x/a.xsd', 'x//a.xsd', 'x/%61.xsd', 'x\\a.xsd#top', 'x//../x/a.xsd'];
    const files = { 'x/a.xsd': schema(include('.//a.xsd') + ITEM) };
    const [contract] = await bothForms(spellings.map(include).join('') + PING, files);
    expect(contract.documents).to.have.length(2);
  });

  it('differ by their query on the web', async () => {
    const asked = [];
    const locations = ['.//s?x=a//b', 's?x=%61//b', 'HTTP://LOCALHOST:80//s?x=a//b', 's?x=a/b'];
    const resolve = ({ href }) =>
      asked.push(href) > 1 ? schema('') : ping(locations.map(include).join('') + element('ping'));
    await loadWsdl('http://localhost/s?wsdl', { resolve });
    expect(asked.slice(1)).to.eql(['http://localhost/s?x=a//b', 'http://localhost/s?x=a/b']);
  });
});
