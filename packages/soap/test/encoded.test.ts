import { DeclaredFault, loadWsdl } from '@phasewire/wsdl';
import { expect } from 'chai';
import { failureOf } from '../../../test/support/index.js';
import { answered, ENCODINGS, nameIn, served, wsdl, XSD, XSI } from './partner-wsdl.js';
import { ENVELOPES, VERSIONS } from './shop.js';

const array = (
  name,
  type,
  content = '',
) => `<complexType name="${name}"><complexContent><restriction base="enc:Array">
  ${content}<attribute ref="enc:arrayType" wsdl:arrayType="${type}"/></restriction></complexContent></complexType>`;
const echo = (type) => ({ input: [`value=${type}`], output: [`value=${type}`] });
const CONTRACT = {
  style: 'rpc',
  use: 'encoded',
  schema: `${array('Ints', 'xs:int[]')}${array('Rows', 'xs:int[][]')}${array('Nodes', 't:Node[]')}
    <complexType name="Node"><all><element name="name" type="xs:string" minOccurs="0"/>
      <element name="next" type="t:Nodes" minOccurs="0"/></all></complexType>`,
  operations: {
    ints: echo('t:Ints'),
    rows: echo('t:Rows'),
    any: echo('enc:Array'),
    nodes: { ...echo('t:Nodes'), fault: ['fault=t:Node'] },
    divide: { input: [], output: ['quotient=xs:int', 'rest=xs:int'] },
    login: {
      input: ['user=t:Node'],
      output: [],
      bind: (body) =>
        `${body}<soap:header message="t:login-input" part="user" use="encoded" namespace="urn:desk"/>`,
    },
  },
};
const WSDL = wsdl(CONTRACT);
const TYPE = `{${XSI}}type`;
const multiRef = (id, content) =>
  `<multiRef id="${id}" enc:root="0" e:encodingStyle="${ENCODINGS[1.1]}" xsi:type="n:Node" xmlns:n="urn:desk">${content}</multiRef>`;
const ANN = multiRef('id0', '<name xsi:type="enc:string">Ann</name>');
const nodes = (items, name = 'nodes') => `<r:${name}><value>${items}</value></r:${name}>`;
const to = (id) => `<i href="#${id}"/>`;

for (const version of VERSIONS) {
  describe(`rpc/encoded in SOAP ${version}`, () => {
    const enc = `{${ENCODINGS[version]}}`;

    it('says the encoding, the type of each value and the size of an array', async () => {
      const { client, requests } = await answered(
        WSDL,
        version,
        nodes('<x>3</x><y xsi:nil="true"/>', 'intsResponse'),
      );
      expect(await client.call('ints', { value: [1, null] })).to.eql({ value: [3, null] });
      const { payload } = requests[0];
      const value = payload.child('value');
      expect(payload.attribute(`{${ENVELOPES[version]}}encodingStyle`)).to.equal(ENCODINGS[version]);
      expect(nameIn(value.child(), TYPE)).to.equal(`{${XSD}}int`);
      expect(value.children()[1].attribute(`{${XSI}}nil`)).to.equal('true');
      if (version === '1.1') expect(value.attribute(`${enc}arrayType`)).to.match(/^\w+:int\[2\]$/);
      else {
        expect([nameIn(value, `${enc}itemType`), value.attribute(`${enc}arraySize`)]).to.eql([
          `{${XSD}}int`,
          '2',
        ]);
      }
    });

    it('gives a plain array the type Array of its own version', async () => {
      const { post } = await served(WSDL, version);
      const { payload } = await post(nodes('<i xsi:type="xs:int">1</i>', 'any'));
      expect(nameIn(payload.child('value'), TYPE)).to.equal(`${enc}Array`);
    });

    it('carries arrays of arrays, empty arrays and nil', async () => {
      const client = await (await served(WSDL, version)).connect();
      for (const value of [[[1, 2], [], null], [], null]) {
        expect(await client.call('rows', { value })).to.eql({ value });
      }
    });

    it('follows references in a request', async () => {
      const { post, received } = await served(WSDL, version);
      const [id, ref] = version === '1.1' ? ['id="a"', 'href="#a"'] : ['enc:id="a"', 'enc:ref="a"'];
      const { payload } = await post(nodes(`<i ${ref}/><i ${id}><name>Ann</name></i>`));
      expect(received).to.eql([{ value: [{ name: 'Ann' }, { name: 'Ann' }] }]);
      const pointer = payload.child('{http://www.w3.org/2003/05/soap-rpc}result');
      expect(pointer?.text).to.equal(version === '1.2' ? 'value' : undefined);
    });

    it('takes a return value under any name, beside out parameters', async () => {
      const accessors =
        version === '1.1'
          ? '<return>3</return><rest>1</rest>'
          : '<p:result xmlns:p="http://www.w3.org/2003/05/soap-rpc">r:return</p:result><rest>1</rest><r:return>3</r:return>';
      const { client } = await answered(WSDL, version, `<r:answer>${accessors}</r:answer>`);
      expect(await client.call('divide')).to.eql({ quotient: 3, rest: 1 });
    });

    it('carries a declared fault', async () => {
      const refuse = () => Promise.reject(new DeclaredFault('Refused', { name: 'Ann' }, 'No'));
      const client = await (await served(WSDL, version, { methods: { nodes: refuse } })).connect();
      expect(await failureOf(client.call('nodes', { value: [] }))).to.deep.include({
        name: 'Refused',
        detail: { name: 'Ann' },
      });
    });
  });
}

describe('multi-references as Axis writes them', () => {
  const call = async (body, options?) =>
    (await answered(WSDL, '1.1', body, options)).client.call('nodes', { value: [] });
  const twice = to('id0').repeat(2);
  const value = [{ name: 'Ann' }, { name: 'Ann' }];

  it('are read after the wrapper or before it, on both sides', async () => {
    const reply = `<r:nodesResponse><nodesReturn xsi:type="enc:Array" enc:arrayType="t:Node[2]">${twice}</nodesReturn></r:nodesResponse>`;
    expect(await call(reply + ANN)).to.eql({ value });
    expect(await call(ANN + reply)).to.eql({ value });
    const { post, received } = await served(WSDL, '1.1');
    await post(nodes(twice) + ANN);
    await post(ANN + nodes(twice));
    expect(received).to.eql([{ value }, { value }]);
  });

  it("are read in a fault's detail", async () => {
    const detail =
      '<detail><n:hostname xmlns:n="urn:axis">here</n:hostname><n:Oops xmlns:n="urn:x" href="#id0"/></detail>';
    const fault = `<e:Fault><faultcode>e:Server.userException</faultcode><faultstring>No</faultstring>${detail}</e:Fault>`;
    expect(await failureOf(call(fault + ANN))).to.deep.include({ name: 'Refused', detail: { name: 'Ann' } });
  });

  it('are read in a header part', async () => {
    const { post, received } = await served(WSDL, '1.1', { methods: { login() {} } });
    await post(`<r:login/>${ANN}`, { header: '<t:user href="#id0" e:mustUnderstand="1"/>' });
    expect(received).to.eql([{ $headers: { user: { name: 'Ann' } } }]);
  });

  for (const [problem, body] of Object.entries({
    'a cycle': nodes(to('a')) + multiRef('a', `<next>${to('a')}</next>`),
    'does not have': nodes(to('absent')),
    twice: nodes(to('id0')) + ANN + ANN,
    'not a value': `${nodes(to('a'))}<multiRef id="a" href="#id0"/>${ANN}`,
    outside: nodes('<i href="cid:elsewhere"/>'),
  })) {
    it(`are refused where the message says "${problem}"`, async () => {
      const error = await failureOf(call(body));
      expect(error).to.include({ code: 'INVALID_REFERENCE' }).and.property('message').to.include(problem);
      const { codes } = await (await served(WSDL, '1.1')).post(body);
      expect(codes).to.eql([`{${ENVELOPES[1.1]}}Client`]);
    });
  }

  const levels = (count, width) =>
    Array.from({ length: count }, (_, n) =>
      multiRef(`n${n}`, `<next>${to(`n${n + 1}`).repeat(width)}</next>`),
    ).join('') + multiRef(`n${count}`, '');
  for (const [what, limits, body] of [
    ['elements', { repeatedElements: 1000 }, nodes(to('n0')) + levels(40, 2)],
    ['depth', { xmlDepth: 50 }, nodes(to('n0')) + levels(40, 1)],
    [
      'text',
      { bodySize: 20_000 },
      nodes(to('a').repeat(50)) + multiRef('a', `<name>${'x'.repeat(1000)}</name>`),
    ],
    ['comments', { bodySize: 20_000 }, nodes(to('a').repeat(50)) + multiRef('a', '<!---->'.repeat(200))],
  ]) {
    it(`cannot multiply ${what} past a limit, which is named`, async () => {
      const name = `limits.${Object.keys(limits)[0]}`;
      expect((await failureOf(call(body, { limits }))).message).to.include(name);
      const { status, reason } = await (await served(WSDL, '1.1', { limits })).post(body);
      expect([status, reason.includes(name)]).to.eql([413, true]);
    });
  }

  it("share one limit among the entries of a fault's detail", async () => {
    const fault = `<e:Fault><faultstring>No</faultstring><detail>${to('a').repeat(20)}</detail></e:Fault><m id="a"/>`;
    const { message, cause } = await failureOf(call(fault, { limits: { repeatedElements: 10 } }));
    expect(message).to.equal('No');
    expect(cause.message).to.include('limits.repeatedElements');
  });
});

describe('encoded arrays', () => {
  for (const [version, kind, value] of [
    ['1.1', 'Sparse', '<value enc:offset="[2]"><i>1</i></value>'],
    ['1.1', 'Sparse', '<value><i enc:position="[2]">1</i></value>'],
    ['1.1', 'Multi-dimensional', '<value enc:arrayType="xs:int[1,1]"><i>1</i></value>'],
    ['1.2', 'Multi-dimensional', '<value enc:arraySize="* 1"><i>1</i></value>'],
  ]) {
    it(`are refused as ${kind} in ${value}`, async () => {
      const body = `<r:ints>${value}</r:ints>`;
      expect((await (await served(WSDL, version)).post(body)).reason).to.include(`${kind} arrays`);
      const { client } = await answered(WSDL, version, body);
      expect(await failureOf(client.call('ints', { value: [] }))).to.include({ code: 'UNSUPPORTED' });
    });
  }

  it('are refused in a WSDL if they are multi-dimensional, with a declared item or without', async () => {
    for (const item of ['', '<sequence><element name="i" type="xs:int" maxOccurs="unbounded"/></sequence>']) {
      const grid = wsdl({
        ...CONTRACT,
        schema: array('Grid', 'xs:int[,]', item),
        operations: { grid: echo('t:Grid') },
      });
      expect((await failureOf(loadWsdl(grid))).message).to.include('multi-dimensional array xs:int[,]');
    }
  });
});
