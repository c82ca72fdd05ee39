import { fromXml } from '@phasewire/schema';
import { expect } from 'chai';
import { attribute, complex, element, OPTIONAL, rootIn, rootOf, sequence } from '../schemas.js';

describe('an undeclared attribute that has a namespace', () => {
  const root = rootOf(`${attribute('a')}<xs:anyAttribute namespace="urn:welcome"/>`);
  const refusing = { unknown: 'refuse' };

  it('is skipped by default, and refused where unknown content is refused by name', () => {
    const text = '<r a="1" xmlns:o="urn:other" o:b="2"/>';
    expect(fromXml(root, text)).to.eql({ a: 1 });
    expect(() => fromXml(root, text, refusing)).to.throw('the attribute {urn:other}b is not expected here');
  });

  it('is never refused if it belongs to a protocol', () => {
    const text = '<r a="1" xml:lang="en" xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" s:actor="x"/>';
    expect(fromXml(root, text, refusing)).to.eql({ a: 1 });
  });
});

describe('the fixed value of mixed content', () => {
  const mixed = complex('M', sequence([element('a', OPTIONAL)]), 'mixed="true"');
  for (const [type, key] of [
    ['xs:anyType', '$any'],
    ['M', '$mixed'],
  ]) {
    it(`is all that ${key} may hold`, () => {
      const root = rootIn(element('r', 'fixed="x"', type) + mixed);
      expect(fromXml(root, '<r>x</r>')).to.eql({ [key]: ['x'] });
      for (const text of ['<r>y</r>', '<r>x<a>1</a></r>']) {
        expect(() => fromXml(root, text)).to.throw('expected the fixed value "x"');
      }
      expect(fromXml(root, '<r>y</r>', { facets: 'allow' })).to.eql({ [key]: ['y'] });
    });
  }
});
