import { fromXml, toXml } from '@phasewire/schema';
import { expect } from 'chai';
import { element, expectBothWays, rootIn, XSD } from '../schemas.js';

const named = (name, body) => `<xs:simpleType name="${name}">${body}</xs:simpleType>`;
const restricted = (base, facet, value) =>
  `<xs:restriction base="${base}"><xs:${facet} value="${value}"/></xs:restriction>`;
const OTHERS = [
  ...['boolean', 'double', 'int', 'QName'].map((item) =>
    named(`${item}s`, `<xs:list itemType="xs:${item}"/>`),
  ),
  named('Either', '<xs:union memberTypes="xs:boolean xs:int"/>'),
  named('CountOrName', '<xs:union memberTypes="xs:int xs:QName"/>'),
  named('Signed', restricted('xs:double', 'pattern', '[+\\-].*')),
  named('Signeds', '<xs:list itemType="Signed"/>'),
].join('');
const rootWith = (...facet) => rootIn(element('r', '', 'R') + named('R', restricted(...facet)) + OTHERS);

describe('a value whose type has a pattern', () => {
  for (const [base, pattern, text, value] of [
    ['xs:double', '\\d\\.\\d{2}E-?\\d', '1.20E-2', 0.012],
    ['xs:double', '\\d\\.\\d+e[+\\-]\\d{3}', '5.0e+000', 5],
    ['xs:double', '\\.\\d{2}E-\\d', '.24E-4', 0.000024],
    ['xs:double', '[1-9]\\d{3}E\\d', '4400E2', 440000],
    ['xs:double', '\\d\\.\\dE\\d', '0.0E0', 0],
    ['xs:double', '[\\d.]+', '0.00000012', 1.2e-7],
    ['xs:double', '\\d+', `1${'0'.repeat(30)}`, 1e30],
    ['xs:float', '-?\\d{3}\\.\\d{2}', '-007.50', -7.5],
    ['xs:int', '[+\\-]\\d{3}', '+007', 7],
    ['Signed', '.\\d\\.\\dE\\d', '+1.5E3', 1500],
    ['Either', '\\d+', '01', 1],
    ['booleans', 'true 0 [01] false', 'true 0 1 false', [true, false, true, false]],
    ['booleans', 'true true|1 0', '1 0', [true, false]],
    ['ints', '\\d{2}( \\d{3})*', '01 002 030', [1, 2, 30]],
    ['doubles', '\\dE\\d INF \\d\\.\\d{2}', '3E2 INF 0.50', [300, Infinity, 0.5]],
    ['Signeds', '.?\\d\\.\\d .?\\d\\.\\d', '+1.0 -2.0', [1, -2]],
  ]) {
    it(`is written as ${text} for ${pattern}`, () => {
      expectBothWays(rootWith(base, 'pattern', pattern), `<r>${text}</r>`, value);
    });
  }

  it('is padded if it is a number for a decimal', () => {
    expect(toXml(rootWith('xs:decimal', 'pattern', '\\+\\d{3}\\.\\d{2}'), 1.5).text).to.equal('+001.50');
  });

  it('is spelled anew in a long list', () => {
    const root = rootWith('booleans', 'pattern', '[01]( [01])*');
    expect(toXml(root, Array(5000).fill(true)).text).to.equal(Array(5000).fill(1).join(' '));
  });

  it('is refused, and never rounded, if no spelling matches', () => {
    for (const [base, pattern, value] of [
      ['xs:double', '\\d\\.\\dE\\d', 1.25],
      ['xs:double', '.*x', 1.25],
      ['xs:decimal', '\\dE\\d', 100],
      ['xs:int', '\\d\\.0', 1],
      ['doubles', '.*x', [1, 2, 3, 4]],
    ]) {
      expect(() => toXml(rootWith(base, 'pattern', pattern), value), pattern).to.throw(
        'a match for the pattern',
      );
    }
  });
});

describe('an enumeration of qualified names', () => {
  const documentOf = (text) => `<r xmlns:s="${XSD}" xmlns:xs="urn:other">${text}</r>`;
  for (const [base, listed, text, value] of [
    ['QNames', 'xs:int plain xs:long', 's:int plain s:long', [`{${XSD}}int`, 'plain', `{${XSD}}long`]],
    ['QNames', 'xs:int', 's:int', [`{${XSD}}int`]],
    ['CountOrName', 'xs:int', 's:int', `{${XSD}}int`],
  ]) {
    it(`compares the namespaces of "${listed}" in ${base}, and not the prefixes`, () => {
      const root = rootWith(base, 'enumeration', listed);
      expect(fromXml(root, documentOf(text))).to.eql(value);
      expect(fromXml(root, toXml(root, value))).to.eql(value);
      expect(() => fromXml(root, documentOf(listed))).to.throw('expected one of');
    });
  }
});
