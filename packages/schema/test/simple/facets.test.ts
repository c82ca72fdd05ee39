import { fromXml, toXml, ValueError } from '@phasewire/schema';
import { expect } from 'chai';
import { element, expectBothWays, rootIn } from '../schemas.js';

const simple = (body, others = '') =>
  rootIn(`${element('r', '', 'T')}<xs:simpleType name="T">${body}</xs:simpleType>${others}`);
const restriction = (base, facets) => {
  const written = Object.entries(facets).flatMap(([facet, values]) =>
    [values].flat().map((value) => `<xs:${facet} value="${value}"/>`),
  );
  return `<xs:restriction base="${base}" xmlns:s="u">${written.join('')}</xs:restriction>`;
};
const document = (text) => `<r xmlns:p="u">${text}</r>`;

describe('facets', () => {
  for (const [rule, base, facets, valid, invalid] of [
    ['match an enumeration of strings exactly', 'string', { enumeration: ['a', ''] }, ['a', ''], ['A', ' a']],
    ['match an enumeration of numbers by value', 'decimal', { enumeration: '1.0' }, ['01.00'], ['1.01']],
    ['match an enumeration of names by namespace', 'QName', { enumeration: 's:a' }, ['p:a'], ['a']],
    ['count characters', 'string', { length: 2 }, ['😀😀'], ['😀', 'abc']],
    ['hold both bounds of a length', 'string', { minLength: 1, maxLength: 2 }, ['a', 'ab'], ['', 'abc']],
    ['hold a length beside a lower bound', 'string', { length: 2, minLength: 1 }, ['ab'], ['a']],
    ['count the bytes of hex', 'hexBinary', { length: 2 }, ['0102'], ['01']],
    ['count the bytes of base64', 'base64Binary', { maxLength: 1 }, ['AA=='], ['AAA=']],
    ['count the items of a list', 'NMTOKENS', { maxLength: 2 }, ['abc def'], ['a b c']],
    ['do not measure a name', 'QName', { maxLength: 1 }, ['p:abc'], []],
    ['collapse white space first', 'string', { whiteSpace: 'collapse', length: 3 }, [' a  b '], [' a ']],
    ['include inclusive bounds', 'int', { minInclusive: 1, maxInclusive: 3 }, ['1', '3'], ['0', '4']],
    ['exclude exclusive bounds', 'double', { minExclusive: 1, maxExclusive: 3 }, ['2'], ['1', '3', 'NaN']],
    [
      'order decimals exactly',
      'decimal',
      { maxInclusive: '-0.1' },
      ['-0.10', '-10'],
      ['-0.09999999999999999999'],
    ],
    ['order longs exactly', 'long', { maxInclusive: 2n ** 53n }, ['9007199254740992'], ['9007199254740993']],
    [
      'order times across zones',
      'dateTime',
      { maxInclusive: '2000-01-01T12:00:00Z' },
      ['2000-01-01T13:00:00+01:00'],
      ['2000-01-01T12:00:00-01:00', '2000-01-01T00:00:00'],
    ],
    ['order durations where that is certain', 'duration', { maxInclusive: 'P1M' }, ['P27D'], ['P30D']],
    [
      'count significant digits',
      'decimal',
      { totalDigits: 3, fractionDigits: 1 },
      ['012.30'],
      ['1.23', '1234'],
    ],
    ['match one pattern in full', 'string', { pattern: ['a+', '\\d'] }, ['aa', '1'], ['ab', 'a1']],
    ['read patterns as XML Schema does', 'string', { pattern: '^[a-z-[aeiou]]$' }, ['^b$'], ['b', '^a$']],
    ['match a name as it is written', 'QName', { pattern: '\\c+:a' }, ['p:a'], ['p:b']],
  ]) {
    it(rule, () => {
      const root = simple(restriction(`xs:${base}`, facets));
      for (const text of valid) expect(() => toXml(root, fromXml(root, document(text))), text).not.to.throw();
      for (const text of invalid) {
        expect(() => fromXml(root, document(text)), text).to.throw(ValueError);
        const value = fromXml(root, document(text), { facets: 'allow' });
        expect(() => toXml(root, value), text).to.throw(ValueError);
      }
    });
  }

  for (const [base, pattern, text, value] of [
    ['boolean', '0|1', '1', true],
    ['int', '-?\\d{3}', '-007', -7],
    ['long', '\\d{4}', '0042', 42n],
    ['double', '\\d+\\.\\d{2}', '1.50', 1.5],
    ['hexBinary', '[0-9a-f]+', 'ab', Buffer.of(0xab)],
  ]) {
    it(`have an xs:${base} written as its pattern asks`, () => {
      expectBothWays(simple(restriction(`xs:${base}`, { pattern })), `<r>${text}</r>`, value);
    });
  }

  it('hold at every step of a restriction', () => {
    const root = simple(
      restriction('B', { pattern: '.b' }),
      `<xs:simpleType name="B">${restriction('xs:string', { pattern: 'a.' })}</xs:simpleType>`,
    );
    expectBothWays(root, '<r>ab</r>', 'ab');
    for (const value of ['aa', 'bb']) expect(() => toXml(root, value)).to.throw('pattern');
  });
});

describe('lists and unions', () => {
  it('have a list as an array, and name the item that is wrong', () => {
    const root = simple('<xs:list itemType="xs:int"/>');
    expectBothWays(root, '<r>1 2</r>', [1, 2]);
    expectBothWays(root, '<r/>', []);
    expect(() => fromXml(root, '<r>1 x</r>')).to.throw('[1]: expected xs:int, got "x"');
  });

  it('refuse a list item that would arrive as two', () => {
    expect(() => toXml(simple('<xs:list itemType="xs:string"/>'), ['a b'])).to.throw('white space');
  });

  it('give a text to the first member that takes it', () => {
    const root = simple(
      `<xs:union memberTypes="xs:int"><xs:simpleType>${restriction('xs:string', { enumeration: 'all' })}</xs:simpleType></xs:union>`,
    );
    expectBothWays(root, '<r>5</r>', 5);
    expectBothWays(root, '<r>all</r>', 'all');
    expect(() => fromXml(root, '<r>none</r>')).to.throw('int or string');
  });

  it('keep the number 1 apart from true', () => {
    const root = simple('<xs:union memberTypes="xs:boolean xs:int"/>');
    for (const value of [0, 1, false, true]) expect(fromXml(root, toXml(root, value))).to.equal(value);
  });

  it('send a string unchanged if a member takes it so', () => {
    expect(toXml(simple('<xs:union memberTypes="xs:long xs:string"/>'), '007').text).to.equal('007');
  });
});
