import { fromXml, toXml } from '@phasewire/schema';
import { expect } from 'chai';
import {
  attribute,
  choice,
  complex,
  derived,
  element,
  expectBothWays,
  MANY,
  OPTIONAL,
  rootIn,
  rootOf,
  sequence,
  XSI,
} from '../schemas.js';

describe('derived types', () => {
  const base = complex(
    'B',
    sequence([element('a'), element('z', OPTIONAL)]) + attribute('x') + attribute('y'),
  );
  const prohibited = attribute('y', 'use="prohibited"');

  it('put the elements of the oldest base first', () => {
    const middle = complex('M', derived('extension', 'B', sequence([element('b')])));
    const root = rootOf(derived('extension', 'M', sequence([element('c')])), middle + base);
    expectBothWays(root, '<r x="4"><a>1</a><b>2</b><c>3</c></r>', { c: 3, b: 2, a: 1, x: 4 });
  });

  it('restate elements in a restriction, and inherit attributes that are not prohibited', () => {
    const root = rootOf(derived('restriction', 'B', sequence([element('a')]) + prohibited), base);
    expectBothWays(root, '<r x="2"><a>1</a></r>', { a: 1, x: 2 });
    for (const key of ['y', 'z']) expect(() => toXml(root, { a: 1, [key]: 1 })).to.throw('no such property');
  });

  it('cannot take an attribute away through an attribute group', () => {
    const group = `<xs:attributeGroup name="G">${prohibited}</xs:attributeGroup>`;
    const root = rootOf(derived('restriction', 'B', '<xs:attributeGroup ref="G"/>'), base + group);
    expectBothWays(root, '<r y="2"/>', { y: 2 });
  });

  it('cannot take an attribute away in an extension', () => {
    expectBothWays(rootOf(derived('extension', 'B', prohibited), base), '<r y="2"><a>1</a></r>', {
      a: 1,
      y: 2,
    });
  });

  it('have simple content as $value, which a restriction narrows', () => {
    const amount = complex(
      'A',
      derived('extension', 'xs:int', attribute('x', 'use="required"'), 'simpleContent'),
    );
    const root = rootOf(derived('restriction', 'A', '<xs:maxInclusive value="5"/>', 'simpleContent'), amount);
    expectBothWays(root, '<r x="1">5</r>', { $value: 5, x: 1 });
    expect(() => toXml(root, { $value: 6, x: 1 })).to.throw('$value: expected at most 5');
    expect(() => fromXml(root, '<r>5</r>')).to.throw('x: the attribute is required');
  });

  describe('in place of their base', () => {
    const root = rootIn(
      element('r', '', 'A') +
        complex('A', '', 'abstract="true"') +
        complex('C', derived('extension', 'A', sequence([element('a')]))) +
        complex('D', derived('extension', 'C', attribute('d'))) +
        complex('Other', ''),
    );

    it('are named by $type, at any distance', () => {
      expectBothWays(root, `<r ${XSI} xsi:type="D" d="2"><a>1</a></r>`, { $type: 'D', a: 1, d: 2 });
    });

    it('are required where it is abstract', () => {
      expect(() => fromXml(root, '<r/>')).to.throw('abstract');
      expect(() => toXml(root, {})).to.throw('abstract');
    });

    it('are the only types allowed', () => {
      expect(() => fromXml(root, `<r ${XSI} xsi:type="Other"/>`)).to.throw('Other is not A');
      expect(() => toXml(root, { $type: 'Other' })).to.throw('$type: "Other" is not');
    });
  });
});

describe('substitution groups', () => {
  const head = element('h', 'abstract="true"');
  const members = `${head}<xs:element name="a" substitutionGroup="h"/><xs:element name="b" substitutionGroup="a"/>`;

  it('are a choice of their members, which inherit the type', () => {
    expectBothWays(rootOf(sequence(['<xs:element ref="h"/>']), members), '<r><b>1</b></r>', { b: 1 });
    expectBothWays(rootOf(sequence([`<xs:element ref="h" ${MANY}/>`]), members), '<r><b>1</b><a>2</a></r>', {
      $choice: [{ b: 1 }, { a: 2 }],
    });
  });

  it('never have an abstract head itself', () => {
    expect(() => fromXml(rootOf(sequence(['<xs:element ref="h"/>']), members), '<r><h>1</h></r>')).to.throw(
      'not expected',
    );
    expect(() => toXml(rootIn(element('r', 'abstract="true"')), 1)).to.throw('abstract');
  });

  it('do not make a choice optional by having no members', () => {
    expect(() => toXml(rootOf(choice(['<xs:element ref="h"/>', element('c')]), head), {})).to.throw(
      'required',
    );
  });
});
