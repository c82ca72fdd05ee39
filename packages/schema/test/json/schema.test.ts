import { jsonForm, toXml, xs } from '@phasewire/schema';
import { expect } from 'chai';
import { choice, complex, derived, element, MANY, OPTIONAL, rootIn, rootOf, sequence } from '../schemas.js';
import { judgeBy } from './judge.js';

const facet = (name, value) => `<xs:${name} value="${value}"/>`;
const restricted = (base, facets) =>
  rootIn(
    `${element('r', '', 'S')}<xs:simpleType name="S"><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType>`,
  );

/** Ajv and the encoder must come to the same verdict on each candidate, and to both verdicts. */
async function expectAgreement(root, candidates) {
  const form = jsonForm(root);
  const judge = judgeBy(form.jsonSchema());
  const verdicts = new Set();
  for (const json of candidates) {
    const isSent = await form
      .fromJson(json)
      .then((value) => toXml(root, value))
      .then(
        () => true,
        () => false,
      );
    expect(judge(json) === true, JSON.stringify(json)).to.equal(isSent);
    verdicts.add(isSent);
  }
  expect(verdicts.size).to.equal(2);
}

describe('the JSON Schema of a type', () => {
  for (const [base, facets, candidates] of [
    ['string', facet('minLength', 2) + facet('maxLength', 3), ['a', 'ab', '😀😀😀', 'abcd']],
    ['token', facet('enumeration', 'on') + facet('enumeration', 'off'), ['on', 'of']],
    ['int', facet('minExclusive', 0) + facet('maxInclusive', 9), [0, 1, 9, 10, 1.5]],
    ['unsignedByte', '', [-1, 0, 255, 256]],
    ['double', facet('minInclusive', 0), [-1, 0.5, 'Infinity', '-Infinity', 'NaN']],
    ['long', facet('enumeration', '007'), ['7', '8']],
    ['nonNegativeInteger', '', ['1', '-1', 'x']],
    ['decimal', facet('fractionDigits', 2), ['1', '1.25', '1.250', '1.251', '1,5']],
    ['hexBinary', facet('length', 2), ['0AFF', '0A', '0AFG']],
    ['date', '', ['2026-03-01', '2015-03-26+01:00', '1 March']],
    ['NMTOKENS', facet('maxLength', 2), [[], ['a', 'b'], ['a', 'b', 'c']]],
  ]) {
    it(`holds ${base} to ${facets || 'its own values'}`, () =>
      expectAgreement(restricted(base, facets), candidates));
  }

  const TEXTS = [
    '',
    'a',
    'b',
    'é',
    'ab',
    'a-b',
    'a_b',
    'a b',
    '^a$',
    'A-1',
    'xA-1',
    '-',
    '.',
    '\u00a0',
    '\n',
    '\u2028',
    '😀',
  ];
  for (const pattern of [
    '[A-Z]-\\d+',
    'a|ab',
    '^a$',
    '.',
    '\\w+',
    '[\\w-]+',
    '[^\\s]',
    '[a-c-[b]]+',
    '[\\W^]',
    'a\\-b',
    '\\p{Ll}',
    '[^\\w-[\\-]]',
  ]) {
    it(`has the meaning of the pattern ${pattern}`, () =>
      expectAgreement(restricted('string', facet('pattern', pattern)), TEXTS));
  }

  it('puts into words what no keyword can say', () => {
    const described = (base, facets) => jsonForm(restricted(base, facets)).jsonSchema().$defs.S.description;
    expect(described('decimal', facet('maxInclusive', '9.5') + facet('totalDigits', 4))).to.equal(
      'At most 9.5. At most 4 digits.',
    );
    expect(described('string', facet('pattern', '\\i\\c*'))).to.include('`\\i\\c*`');
    expect(described('int', facet('pattern', '\\d{3}'))).to.include('`\\d{3}`');
  });

  const [a, b, c] = ['a', 'b', 'c'].map((name) => element(name));
  for (const [what, model] of Object.entries({
    'a choice': choice([a, b, c]),
    'an optional choice with a sequence': choice([a, sequence([b, c])], OPTIONAL),
    'branches that share an element': choice([sequence([a, b]), sequence([c, b]), c]),
    'an optional sequence': sequence([a, sequence([b, c], OPTIONAL)]),
    'a choice in an optional sequence': sequence([sequence([a, choice([b, c])], OPTIONAL)]),
  })) {
    it(`allows the properties that ${what} allows`, () => {
      const subsets = ['', 'a', 'b', 'c', 'ab', 'ac', 'bc', 'abc', 'ad'];
      return expectAgreement(
        rootOf(model),
        subsets.map((keys) => Object.fromEntries([...keys].map((key) => [key, 1]))),
      );
    });
  }

  it('counts items, and takes an empty array for none', async () => {
    await expectAgreement(rootOf(sequence([element('a', 'minOccurs="2" maxOccurs="3"')])), [
      {},
      { a: [1] },
      { a: [1, 2] },
      { a: [1, 2, 3, 4] },
    ]);
    await expectAgreement(rootOf(choice([element('a', MANY), b])), [{}, { a: [], b: 1 }, { a: [1], b: 1 }]);
  });

  it('tells subtypes apart by $type', () => {
    const types =
      complex('A', '', 'abstract="true"') +
      complex('B', derived('extension', 'A', sequence([b]))) +
      complex('C', derived('extension', 'A', ''));
    return expectAgreement(rootIn(element('r', '', 'A') + types), [
      {},
      { $type: 'B', b: 1 },
      { $type: 'C' },
      { $type: 'C', b: 1 },
      { $type: 'A' },
    ]);
  });

  it('lets a type refer to itself, with or without a name', async () => {
    const candidates = [{ r: { r: {} } }, { r: { r: { r: 1 } } }];
    const Node = xs.complex('Node', { r: xs.optional(xs.lazy(() => Node)) });
    await expectAgreement(xs.element('r', Node), candidates);
    const inner = sequence([`<xs:element ref="r" ${OPTIONAL}/>`]);
    await expectAgreement(
      rootIn(`<xs:element name="r"><xs:complexType>${inner}</xs:complexType></xs:element>`),
      candidates,
    );
  });

  it('has the documentation of types and elements', () => {
    const words = (text) => `<xs:annotation><xs:documentation>${text}</xs:documentation></xs:annotation>`;
    const root = rootOf(
      words('A parcel') + sequence([`<xs:element name="a" type="xs:int">${words('Grams')}</xs:element>`]),
    );
    expect(jsonForm(root).jsonSchema()).to.nested.include({
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      description: 'A parcel',
      'properties.a.description': 'Grams',
    });
  });

  it('shares definitions with others, and keeps namesakes apart', () => {
    const shared = { definitions: {}, pointer: '#/components/schemas' };
    const [first, second] = [xs.complex('{urn:a}Größe', {}), xs.complex('{urn:b}Größe', {})];
    expect([first, second, first].map((type) => jsonForm(type).jsonSchema(shared).$ref)).to.eql(
      ['Gr__e', 'Gr__e_2', 'Gr__e'].map((name) => `#/components/schemas/${name}`),
    );
    expect(shared.definitions).to.have.keys('Gr__e', 'Gr__e_2');
  });
});
