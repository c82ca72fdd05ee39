// Each kind of chain goes through all that walks a schema: loading, samples, codecs, JSON input and the generator.
import { memoryTransport, PhasewireError } from '@phasewire/core';
import { ValueError, xs } from '@phasewire/schema';
import { createSoapClient, publishSoap } from '@phasewire/soap';
import { defineContract, jsonFormsOf, loadWsdl, restoreContract } from '@phasewire/wsdl';
import { sampleOfMessage, storeContract } from '@phasewire/wsdl/internal';
import { expect } from 'chai';
import { failureOf, quietBus } from '../../../test/support/index.js';
import { definitions, echoes, element, ping, schema, types, wrapper } from '../../wsdl/test/wsdls.js';
import { writeModule } from '../src/generator/module-files.js';

const LENGTH = 3000;
const OPTIONAL = 'minOccurs="0"';

const moduleOf = (contract) => writeModule(contract, 'contract.ts').get('contract.ts');

/** The links N0, N1 and so on, each of which refers to the next. */
const chain = (link, last, length = LENGTH) =>
  Array.from({ length }, (_, index) => link(`N${index}`, `t:N${index + 1}`, index)).join('') +
  last(`N${length}`);
const named = (kind) => (name, body) => `<xs:${kind} name="${name}">${body}</xs:${kind}>`;
const [complex, simple, group, attributes] = ['complexType', 'simpleType', 'group', 'attributeGroup'].map(
  named,
);
const sequence = (...parts) => `<xs:sequence>${parts.join('')}</xs:sequence>`;
const choice = (...parts) => `<xs:choice>${parts.join('')}</xs:choice>`;
const ref = (kind, name, more = '') => `<xs:${kind} ref="${name}" ${more}/>`;
const restriction = (base, body = '') => `<xs:restriction base="${base}">${body}</xs:restriction>`;
const derived = (content, how, base, body = '') =>
  `<xs:${content}Content><xs:${how} base="${base}">${body}</xs:${how}></xs:${content}Content>`;
const union = (members, inline = '') => `<xs:union memberTypes="${members}">${inline}</xs:union>`;
const anonymous = (body) => `<xs:simpleType>${body}</xs:simpleType>`;
const atMost = (value) => `<xs:maxInclusive value="${value}"/>`;

const END = element('end', 'xs:int');
const lastGroup = (name) => group(name, sequence(END));
const lastComplex = (name) => complex(name, sequence(END));
const lastSimple = (name) => simple(name, restriction('xs:int'));
const lastText = (name) => complex(name, derived('simple', 'extension', 'xs:int'));
const OF_GROUP = wrapper('ping', ref('group', 't:N0'));
const OF_TYPE = wrapper('ping', element('value', 't:N0'));

async function echoing(contract) {
  const bus = quietBus();
  const names = [...contract.bindings[0].operations.keys()];
  publishSoap(bus, contract, Object.fromEntries(names.map((name) => [name, (input) => input])), {
    path: '/',
  });
  return createSoapClient(contract, { address: '/', transport: memoryTransport(bus) });
}

const inputOf = (contract) => contract.bindings[0].operations.get('ping').input;

/** A schema, a value that it allows, and perhaps one that it does not. */
const WORKING = {
  'groups in sequences': () => [
    OF_GROUP +
      chain(
        (name, next, index) =>
          group(name, sequence(element(`e${index}`, 'xs:int', OPTIONAL), ref('group', next))),
        lastGroup,
      ),
    { e0: 1, e2999: 2, end: 3 },
    { e0: 1 },
  ],
  'groups in choices': () => [
    OF_GROUP +
      chain((name, next, index) => group(name, choice(element(`e${index}`), ref('group', next))), lastGroup),
    { end: 3 },
    { e0: 'a', end: 3 },
  ],
  'attribute groups': () => [
    element('ping', 't:Ping') +
      complex('Ping', ref('attributeGroup', 't:N0')) +
      chain(
        (name, next, index) =>
          attributes(name, `<xs:attribute name="a${index % 400}"/>${ref('attributeGroup', next)}`),
        (name) => attributes(name, '<xs:attribute name="end" type="xs:int" use="required"/>'),
      ),
    { a7: 'a', end: 3 },
    { a7: 'a' },
  ],
  extensions: () => [
    OF_TYPE + chain((name, next) => complex(name, derived('complex', 'extension', next)), lastComplex),
    { value: { end: 3 } },
  ],
  'extensions, seen from their base': () => [
    wrapper('ping', element('value', `t:N${LENGTH}`)) +
      chain((name, next) => complex(name, derived('complex', 'extension', next)), lastComplex),
    { value: { $type: 'N0', end: 3 } },
  ],
  'restrictions of children': () => [
    OF_TYPE +
      chain(
        (name, next) => complex(name, derived('complex', 'restriction', next, sequence(END))),
        lastComplex,
      ),
    { value: { end: 3 } },
  ],
  'restrictions of simple content': () => [
    OF_TYPE +
      chain(
        (name, next, index) => complex(name, derived('simple', 'restriction', next, atMost(index + 5))),
        lastText,
      ),
    { value: { $value: 5 } },
    { value: { $value: 6 } },
  ],
  'restrictions with facets': () => [
    OF_TYPE + chain((name, next, index) => simple(name, restriction(next, atMost(index + 5))), lastSimple),
    { value: 5 },
    { value: 6 },
  ],
  'restrictions of anonymous types': () => [
    OF_TYPE +
      chain(
        (name, next) => simple(name, `<xs:restriction>${anonymous(restriction(next))}</xs:restriction>`),
        lastSimple,
      ),
    { value: 5 },
  ],
  unions: () => [
    OF_TYPE + chain((name, next) => simple(name, union(`${next} xs:boolean`)), lastSimple),
    { value: true },
    { value: 'neither' },
  ],
  'substitution groups': () => [
    wrapper('ping', ref('element', `t:N${LENGTH}`)) +
      chain(
        (name, next) => `<xs:element name="${name}" substitutionGroup="${next}"/>`,
        (name) => element(name, 'xs:int'),
      ),
    { N0: 3 },
    { N0: 'three' },
  ],
  'element references': () => [
    wrapper('ping', ref('element', 't:N0')) +
      chain((name, next) => wrapper(name, ref('element', next, OPTIONAL)), element),
    { N0: { N1: { N2: {} } } },
  ],
  'named types': () => [
    OF_TYPE + chain((name, next) => complex(name, sequence(element('next', next, OPTIONAL))), lastComplex),
    { value: { next: { next: {} } } },
  ],
};

/** A schema, and what its refusal says. */
const REFUSED = {
  'optional groups, each inside the last': () => [
    OF_GROUP + chain((name, next) => group(name, sequence(END, ref('group', next, OPTIONAL))), lastGroup),
    'content model is nested over 100 deep',
  ],
  'groups that each double the next': () => [
    OF_GROUP + chain((name, next) => group(name, sequence(ref('group', next).repeat(2))), lastGroup, 40),
    'content model has over 100000 parts',
  ],
  'groups that ends where it began': () => [
    OF_GROUP +
      chain(
        (name, next) => group(name, sequence(ref('group', next))),
        (name) => group(name, sequence(ref('group', 't:N0'))),
      ),
    'the group N0 contains itself',
  ],
  'unions that ends where it began': () => [
    OF_TYPE +
      chain(
        (name, next) => simple(name, union(next)),
        (name) => simple(name, union('t:N0')),
      ),
    'N0 is defined in terms of itself',
  ],
  'lists of lists': () => [
    OF_TYPE + chain((name, next) => simple(name, `<xs:list itemType="${next}"/>`), lastSimple),
    'lists and unions are nested over 100 deep',
  ],
  'unions of restricted unions': () => [
    OF_TYPE + chain((name, next) => simple(name, union('xs:date', anonymous(restriction(next)))), lastSimple),
    'lists and unions are nested over 100 deep',
  ],
  'unions that each double the next': () => [
    OF_TYPE +
      chain((name, next) => simple(name, union('', anonymous(restriction(next)).repeat(2))), lastSimple, 40),
    'over 100000 member types',
  ],
  'complex types that are the types of attributes': () => [
    OF_TYPE +
      chain(
        (name, next) =>
          complex(name, derived('simple', 'extension', 'xs:int', `<xs:attribute name="a" type="${next}"/>`)),
        lastText,
      ),
    'over 100 definitions are nested',
  ],
};

describe('a long chain', () => {
  for (const [what, make] of Object.entries(WORKING)) {
    it(`of ${what} is loaded, sampled, sent and generated`, async () => {
      const [body, value, wrong] = make();
      const contract = await loadWsdl(ping(body));
      expect(contract.warnings).to.eql([]);
      const client = await echoing(contract);
      const input = inputOf(contract);
      const form = jsonFormsOf(contract, 'ping').input;
      expect(form.jsonSchema()).to.include({ type: 'object' });
      for (const sent of [sampleOfMessage(input), await form.fromJson(value)]) {
        expect(await client.call('ping', sent)).to.eql(sent);
      }
      if (wrong) expect(await failureOf(client.call('ping', wrong))).to.be.instanceOf(ValueError);
      expect(moduleOf(contract))
        .to.include('ping: { input: ')
        .and.have.length.below(body.length * 4);
    });
  }

  for (const [what, make] of Object.entries(REFUSED)) {
    it(`of ${what} is refused, with the cause`, async () => {
      const [body, cause] = make();
      const error = await failureOf(loadWsdl(ping(body)));
      expect(error).to.be.instanceOf(PhasewireError).and.property('message').to.include(cause);
    });
  }

  it('that is refused only warns where nothing needs it', async () => {
    const lists = chain((name, next) => simple(name, `<xs:list itemType="${next}"/>`), lastSimple);
    const { warnings } = await loadWsdl(ping(element('ping') + lists));
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('nested over 100 deep');
  });

  it('of required elements is generated, and has no sample', async () => {
    const links = chain((name, next) => complex(name, sequence(element('next', next))), lastComplex);
    const contract = await loadWsdl(ping(OF_TYPE + links));
    expect(moduleOf(contract)).to.include(`export interface N${LENGTH} `);
    expect(() => sampleOfMessage(inputOf(contract))).to.throw(ValueError, 'nested over 250 deep');
  });

  it('of required elements, each deep in groups, has no sample', async () => {
    const deep = (inner) =>
      `<xs:sequence maxOccurs="2">${END}`.repeat(90) + inner + '</xs:sequence>'.repeat(90);
    const links = chain((name, next) => complex(name, deep(element('next', next))), lastComplex, 100);
    const contract = await loadWsdl(ping(OF_TYPE + links));
    expect(() => sampleOfMessage(inputOf(contract))).to.throw(ValueError, 'nested too deeply');
  });

  it('of anonymous types in code is refused, with the way out', () => {
    let type = xs.int;
    for (let count = 0; count < LENGTH; count++) type = xs.restrict(type, { maxInclusive: 9 });
    const operations = { ping: { input: { value: type } } };
    expect(() => defineContract({ name: 'Deep', namespace: 'urn:test', operations })).to.throw('Name some');
  });

  for (const [what, link, document] of [
    ['includes', (url) => `<xs:include schemaLocation="${url}"/>`, schema],
    ['WSDL imports', (url) => `<import namespace="urn:test" location="${url}"/>`, definitions],
  ]) {
    it(`of ${what} is loaded, stored and restored`, async () => {
      const inPlace = (body) => (document === schema ? body : types(body));
      const resolve = ({ search }) => {
        const next = Number(search.slice(1)) + 1;
        return document(next < LENGTH ? link(`part?${next}`) : inPlace(element('ping')));
      };
      const first = document === schema ? types(link('part?0')) : link('part?0');
      const contract = await loadWsdl(definitions(first, echoes('ping')), { resolve });
      const restored = restoreContract(storeContract(contract), ['EchoSoap']);
      expect(restored.documents).to.have.length(LENGTH + 1);
      expect(await (await echoing(restored)).call('ping', 'far')).to.equal('far');
    });
  }
});

describe('a wide contract', () => {
  it('of 3,000 operations is loaded, and its first and last can be called', async () => {
    const names = Array.from({ length: 3000 }, (_, index) => `do${index}`);
    const elements = names.map((name) => wrapper(name, element(`${name}Count`, 'xs:int')));
    const contract = await loadWsdl(definitions(types(elements.join('')), echoes(...names)));
    expect([...contract.bindings[0].operations.keys()]).to.eql(names);
    const client = await echoing(contract);
    expect(await client.call('do0', { do0Count: 1 })).to.eql({ do0Count: 1 });
    expect(await client.call('do2999', { do2999Count: 2 })).to.eql({ do2999Count: 2 });
  });

  it('with more enumerated values than a call has arguments is generated', async () => {
    const values = Array.from({ length: 130_000 }, (_, index) => `<xs:enumeration value="v${index}"/>`);
    const contract = await loadWsdl(ping(OF_TYPE + simple('N0', restriction('xs:string', values.join('')))));
    expect(moduleOf(contract)).to.match(/\| .v129999.;/);
  });
});
