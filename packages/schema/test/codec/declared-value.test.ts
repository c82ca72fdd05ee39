import { fromXml, toXml, ValueError } from '@phasewire/schema';
import { expect } from 'chai';
import {
  attribute,
  complex,
  derived,
  element,
  expectBothWays,
  OPTIONAL,
  rootIn,
  rootOf,
  sequence,
  XSI,
} from '../schemas.js';

describe('nil', () => {
  const text = rootOf(sequence([element('a', `${OPTIONAL} nillable="true"`, 'xs:string')]));
  const root = rootIn(
    element('r', 'nillable="true"', 'B') +
      complex('B', `${attribute('a')}<xs:anyAttribute namespace="u"/>`) +
      complex('D', derived('extension', 'B', attribute('d'))),
  );

  it('differs from absent and from empty', () => {
    expectBothWays(text, '<r/>', {});
    expectBothWays(text, '<r><a/></r>', { a: '' });
    expectBothWays(text, `<r ${XSI}><a xsi:nil="true"/></r>`, { a: null });
    expect(fromXml(text, `<r ${XSI}><a xsi:nil="0"/></r>`)).to.eql({ a: '' });
  });

  it('keeps attributes: declared ones, those of a wildcard and those of a subtype', () => {
    expectBothWays(root, `<r ${XSI} xsi:nil="true" a="1"/>`, { $nil: true, a: 1 });
    expectBothWays(root, `<r ${XSI} xsi:nil="true" xmlns:p="u" p:b="1"/>`, {
      $nil: true,
      $attributes: { '{u}b': '1' },
    });
    expectBothWays(root, `<r ${XSI} xsi:nil="true" xsi:type="D" d="1"/>`, { $nil: true, $type: 'D', d: 1 });
  });

  it('is refused with content, with an unknown attribute, or if it is no boolean', () => {
    expect(() => fromXml(root, `<r ${XSI} xsi:nil="1">x</r>`)).to.throw('has content');
    expect(() => fromXml(root, `<r ${XSI} xsi:nil="1" x=""/>`)).to.throw('attribute x');
    expect(() => fromXml(root, `<r ${XSI} xsi:nil="yes"/>`)).to.throw('xsi:nil');
  });

  it('is not sent with attributes that the type lacks', () => {
    const closed = rootIn(element('r', 'nillable="true"', 'B') + complex('B', ''));
    expect(() => toXml(closed, { $nil: true, $attributes: { a: '1' } })).to.throw('no such property');
  });
});

describe('default and fixed values', () => {
  it('fill an empty element, but not an absent one', () => {
    const root = rootOf(sequence([element('a', `${OPTIONAL} default="5"`)]));
    expect([fromXml(root, '<r><a/></r>'), fromXml(root, '<r/>')]).to.eql([{ a: 5 }, {}]);
  });

  it('fill an absent attribute, but not an empty one', () => {
    const root = rootOf(attribute('a', 'default="x"', 'xs:string'));
    expect([fromXml(root, '<r/>'), fromXml(root, '<r a=""/>')]).to.eql([{ a: 'x' }, { a: '' }]);
  });

  it('compare a fixed value by what it means', () => {
    const root = rootIn(element('r', 'fixed="1.0"', 'xs:decimal'));
    expectBothWays(root, '<r>1.00</r>', '1.00');
    expect(() => fromXml(root, '<r>2</r>')).to.throw('fixed value');
    expect(() => toXml(root, '2')).to.throw('fixed value');
  });

  it('send a required fixed attribute unasked, and refuse it empty', () => {
    const root = rootOf(attribute('a', 'fixed="x" use="required"', 'xs:string'));
    expect(toXml(root, {}).attribute('a')).to.equal('x');
    expect(() => fromXml(root, '<r a=""/>')).to.throw('fixed value');
  });

  it('compare a fixed name by its namespace', () => {
    const root = rootIn(element('r', 'xmlns:s="u" fixed="s:a"', 'xs:QName'));
    expect(fromXml(root, toXml(root, '{u}a'))).to.equal('{u}a');
    expect(() => toXml(rootIn(element('r', 'fixed="a"', 'xs:QName')), '{u}a')).to.throw(
      ValueError,
      'fixed value',
    );
  });
});
