import { loadWsdl } from '@phasewire/wsdl';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { answered, ENCODINGS, nameIn, wsdl, XSI } from './partner-wsdl.js';

const APACHE = 'http://xml.apache.org/xml-soap';
const MAP = `{${APACHE}}Map`;
const ARRAY = `{${ENCODINGS['1.1']}}Array`;

const contractOf = (type, more = {}) =>
  wsdl({
    style: 'rpc',
    use: 'encoded',
    operations: { echo: { input: [`p=${type}`], output: [`p=${type}`] } },
    ...more,
  }).replace('<definitions ', `<definitions xmlns:m="${APACHE}" `);
const partner = (contract, content, options = {}) =>
  answered(contract, '1.1', `<r:echoResponse xmlns:m="${APACHE}">${content}</r:echoResponse>`, options);
const text = ($value) => ({ $type: 'xs:string', $value });
const typeOfPart = ({ payload }) => nameIn(payload.child(), `{${XSI}}type`);

describe("Apache SOAP's Map", () => {
  const entry = (key, value) => `<item><key xsi:type="xs:string">${key}</key>${value}</item>`;
  const inner = `<value xsi:type="m:Map">${entry('b', '<value xsi:type="xs:int">4</value>')}</value>`;
  const reply = `<p xsi:type="m:Map">${entry('a', inner)}${entry('c', '<value xsi:nil="true"/>')}</p>`;
  const nested = { $type: MAP, item: [{ key: text('b'), value: { $type: 'xs:int', $value: 4 } }] };
  const item = [
    { key: text('a'), value: nested },
    { key: text('c'), value: null },
  ];

  it('is read in an anyType as a deviation, and can be sent back', async () => {
    const { client, requests } = await partner(contractOf('xs:anyType'), reply);
    const { result, deviations } = await client.request('echo', { p: { $type: MAP, item } });
    expect(result).to.eql({ p: { $type: MAP, item } });
    expect(deviations.map(({ kind, path }) => `${kind} ${path}`)).to.eql(['read p', 'read p.item[0].value']);
    expect(typeOfPart(requests[0])).to.equal(MAP);
    expect(requests[0].payload.findAll('key').map((key) => key.text)).to.eql(['a', 'b', 'c']);
  });

  it('is refused there by a strict client', async () => {
    const { client } = await partner(contractOf('xs:anyType'), reply, { validation: 'strict' });
    expect((await failureOf(client.call('echo', { p: text('') }))).message).to.contain('no schema defines');
  });

  it('can be given as XML', async () => {
    const { client, requests } = await partner(contractOf('xs:anyType'), reply);
    await client.call('echo', { p: { $type: MAP, $any: [parseXml('<item><key>k</key><value/></item>')] } });
    expect(requests[0].payload.find('key').text).to.equal('k');
  });

  it('may be named by a WSDL that does not define it, with a warning', async () => {
    const contract = await loadWsdl(contractOf('m:Map'));
    expect(contract.warnings.join()).to.contain(`No schema defines the type ${MAP}`);
    const { client } = await partner(contract, reply);
    expect(await client.call('echo', { p: { item } })).to.eql({ p: { item } });
  });

  it('is as the WSDL defines it, if it does', async () => {
    const top = `<types><xs:schema targetNamespace="${APACHE}"><xs:complexType name="Map"><xs:sequence>
      <xs:element name="size" type="xs:int"/></xs:sequence></xs:complexType></xs:schema></types>`;
    const { client } = await partner(
      contractOf('xs:anyType', { top }),
      '<p xsi:type="m:Map"><size>1</size></p>',
    );
    const { result, deviations } = await client.request('echo', { p: text('') });
    expect([result, deviations]).to.eql([{ p: { $type: MAP, size: 1 } }, []]);
  });
});

describe('xsd:Array', () => {
  const reply = '<p xsi:type="xs:Array"><item xsi:type="xs:string">a</item></p>';

  it("is the encoding's Array in a WSDL, with a warning", async () => {
    const contract = await loadWsdl(contractOf('xs:Array'));
    expect(contract.warnings.join()).to.contain("taken for the SOAP encoding's Array");
    const { client, requests } = await partner(contract, reply);
    expect(await client.call('echo', { p: [text('a')] })).to.eql({ p: [text('a')] });
    expect(typeOfPart(requests[0])).to.equal(ARRAY);
  });

  it('can be the base of an array type', async () => {
    const schema = `<complexType name="Names"><complexContent><restriction base="xs:Array">
      <attribute ref="enc:arrayType" wsdl:arrayType="xs:string[]"/></restriction></complexContent></complexType>`;
    const { client } = await partner(contractOf('t:Names', { schema }), reply);
    expect(await client.call('echo', { p: [] })).to.eql({ p: ['a'] });
  });

  it('is read in an anyType as a deviation', async () => {
    const { client } = await partner(contractOf('xs:anyType'), reply);
    const { result, deviations } = await client.request('echo', { p: text('') });
    expect(result).to.eql({ p: { $type: ARRAY, $value: [text('a')] } });
    expect(deviations.map(({ kind, path }) => `${kind} ${path}`)).to.eql(['read p']);
  });
});

describe('an xsi:type without a name', () => {
  const schema =
    '<complexType name="Tag"><sequence><element name="a" type="xs:int"/></sequence></complexType>';
  for (const written of ['', 'xs:', ':', 'undeclared:']) {
    it(`leaves the declared type, as "${written}"`, async () => {
      const reply = `<p xsi:type="${written}"><a xsi:type="${written}">1</a></p>`;
      const { client } = await partner(contractOf('t:Tag', { schema }), reply);
      const { result, deviations } = await client.request('echo', { p: { a: 1 } });
      expect(result).to.eql({ p: { a: 1 } });
      expect(deviations.map(({ path }) => path)).to.eql(['p', 'p.a']);
    });
  }
});
