import { fromXml } from '@phasewire/schema';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import {
  attribute,
  complex,
  derived,
  element,
  expectBothWays,
  load,
  MANY,
  OPTIONAL,
  rootIn,
  rootOf,
  schema,
  sequence,
} from '../schemas.js';

const R = { namespace: '', local: 'r' };
const inU = (body, more = '') =>
  schema(element('r', '', 'u:R') + body, `targetNamespace="u" xmlns:u="u" xmlns:v="v" ${more}`);
const rootInU = (set) => set.findElement({ namespace: 'u', local: 'r' });

describe('SchemaSet', () => {
  it('qualifies a local name only as its form says', () => {
    const set = load(
      inU(
        complex(
          'R',
          sequence([element('a'), element('b', 'form="qualified"')]) +
            attribute('c') +
            attribute('d', 'form="qualified"'),
        ),
      ),
    );
    expectBothWays(rootInU(set), '<p:r xmlns:p="u" c="3" p:d="4"><a>1</a><p:b>2</p:b></p:r>', {
      a: 1,
      b: 2,
      c: 3,
      d: 4,
    });
  });

  it('keeps the namespace of a ref, and of a base type from another schema', () => {
    const set = load(
      inU(
        complex(
          'R',
          derived(
            'extension',
            'v:B',
            `${sequence([element('b'), `<xs:element ref="v:c" ${MANY}/>`])}<xs:attribute ref="v:d"/>`,
          ),
        ),
        'elementFormDefault="qualified"',
      ),
      schema(
        complex('B', sequence([element('a')])) + element('c') + attribute('d'),
        'targetNamespace="v" elementFormDefault="qualified"',
      ),
    );
    expectBothWays(rootInU(set), '<r xmlns="u" xmlns:v="v" v:d="4"><v:a>1</v:a><b>2</b><v:c>3</v:c></r>', {
      a: 1,
      b: 2,
      c: [3],
      d: 4,
    });
  });

  it('gives a chameleon include the namespace of its includer', () => {
    const set = load(inU(''));
    set.add(
      parseXml(schema(complex('R', sequence(['<xs:element ref="a"/>'])) + element('a'))),
      'chameleon.xsd',
      'u',
    );
    expectBothWays(rootInU(set), '<r xmlns="u"><a>1</a></r>', { a: 1 });
  });

  it('follows groups and attribute groups', () => {
    const root = rootOf(
      `<xs:group ref="G" ${MANY}/><xs:attributeGroup ref="A"/>`,
      `<xs:group name="G">${sequence([element('a')])}</xs:group><xs:attributeGroup name="A"><xs:attributeGroup ref="B"/></xs:attributeGroup><xs:attributeGroup name="B">${attribute('b')}</xs:attributeGroup>`,
    );
    expectBothWays(root, '<r b="2"><a>1</a></r>', { a: [1], b: 2 });
  });

  it('reads a type that contains itself', () => {
    expectBothWays(rootOf(sequence([element('a', OPTIONAL, 'R')])), '<r><a><a/></a></r>', { a: { a: {} } });
  });

  it('reads a group that an element inside it uses again', () => {
    const content = '<xs:group ref="G"/>';
    const inner = `<xs:element name="a" ${OPTIONAL}><xs:complexType>${content}</xs:complexType></xs:element>`;
    const set = load(
      schema(
        `${element('r', '', 'R')}${complex('R', content)}<xs:group name="G">${sequence([inner])}</xs:group>`,
      ),
    );
    set.verify(set.findElement(R));
    expectBothWays(set.findElement(R), '<r><a><a/></a></r>', { a: { a: {} } });
  });

  for (const [what, link, end, text, value] of [
    [
      'elements',
      (name, next) => complex(name, sequence([element('a', OPTIONAL, next)])),
      complex('T5000', ''),
      '<r><a/></r>',
      { a: {} },
    ],
    [
      'extensions',
      (name, next) => complex(name, derived('extension', next, '')),
      complex('T5000', sequence([element('a')])),
      '<r><a>1</a></r>',
      { a: 1 },
    ],
    [
      'restrictions',
      (name, next) => `<xs:simpleType name="${name}"><xs:restriction base="${next}"/></xs:simpleType>`,
      '<xs:simpleType name="T5000"><xs:restriction base="xs:int"/></xs:simpleType>',
      '<r>1</r>',
      1,
    ],
  ]) {
    it(`reads thousands of types that are chained by ${what}`, () => {
      const links = Array.from({ length: 5000 }, (_, index) => link(`T${index}`, `T${index + 1}`));
      const set = load(schema(element('r', '', 'T0') + links.join('') + end));
      set.verify(set.findElement(R));
      expectBothWays(set.findElement(R), text, value);
      expect([...set.warnings]).to.eql([]);
    });
  }

  for (const [what, others, warning] of [
    ['a broken type that is not used', complex('X', sequence([element('a', '', 'Gone')])), 'Gone'],
    ['a broken subtype', complex('X', derived('extension', 'R', '<xs:group ref="Gone"/>')), 'Gone'],
    ['a second definition', complex('R', sequence([element('b')])), 'defined again'],
    [
      'a pattern of another dialect',
      '<xs:simpleType name="X"><xs:restriction base="xs:string"><xs:pattern value="(?=a)"/></xs:restriction></xs:simpleType>',
      'not checked',
    ],
  ]) {
    it(`only warns of ${what}`, () => {
      const set = load(schema(element('r', '', 'R') + complex('R', attribute('a')) + others));
      set.verifyAll();
      expect([...set.warnings]).to.have.lengthOf(1);
      expect([...set.warnings][0])
        .to.include('1.xsd, line 1')
        .and.include(warning);
      expectBothWays(set.findElement(R), '<r a="1"/>', { a: 1 });
    });
  }

  it('only warns of a default that its type lacks', () => {
    const set = load(schema(element('r', '', 'R') + complex('R', attribute('a', 'default=""'))));
    expect(fromXml(set.findElement(R), '<r/>')).to.eql({});
    expect([...set.warnings].join()).to.include('1.xsd, line 1: the default value is ignored');
  });

  for (const [what, content, problem] of [
    ['a missing type', sequence([element('a', '', 'Gone')]), 'the type Gone is not defined'],
    ['a missing element', sequence(['<xs:element ref="gone"/>']), 'the element gone is not defined'],
    [
      'a missing attribute group',
      '<xs:attributeGroup ref="Gone"/>',
      'the attributeGroup Gone is not defined',
    ],
    ['an undeclared prefix', sequence([element('a', '', 'p:T')]), '"p:T" is not a name'],
    ['a name that XML cannot have', sequence([element('a b')]), '"a b" is not an XML name'],
    ['bounds that nothing meets', sequence([element('a', 'minOccurs="2"')]), 'minOccurs must be'],
    [
      'a type that is its own base',
      derived('extension', 'R', ''),
      'xs:complexType R is defined in terms of itself',
    ],
  ]) {
    it(`gives the file and line of ${what}`, () => {
      const set = load(schema(element('r', '', 'R')), schema(`\n\n${complex('R', content)}`));
      expect(() => set.verify(set.findElement(R)))
        .to.throw(`2.xsd, line 3: ${problem}`)
        .with.property('code', 'INVALID_SCHEMA');
    });
  }

  it('refuses a group that contains itself', () => {
    const root = rootOf(
      '<xs:group ref="G"/>',
      `<xs:group name="G">${sequence(['<xs:group ref="G"/>'])}</xs:group>`,
    );
    expect(() => fromXml(root, '<r/>')).to.throw('the group G contains itself');
  });

  it('refuses xs:override', () => {
    expect(() => rootIn(`<xs:override>${complex('R', '')}</xs:override>`)).to.throw(
      'xs:override is not supported',
    );
  });
});
