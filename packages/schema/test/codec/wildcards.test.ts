import { fromXml, toXml, ValueError } from '@phasewire/schema';
import { parseXml } from '@phasewire/xml';
import { expect } from 'chai';
import {
  complex,
  derived,
  element,
  expectBothWays,
  MANY,
  rootIn,
  rootOf,
  sequence,
  XSD,
  XSI,
} from '../schemas.js';

describe('wildcards', () => {
  const others = rootOf(sequence([element('a'), `<xs:any namespace="##other" ${MANY}/>`]));
  const open = rootOf('<xs:anyAttribute/>');

  it('keep elements as XML', () => {
    const value = fromXml(others, '<r xmlns:p="u"><a>1</a><p:b>x</p:b></r>');
    expect(value.$any.map(String)).to.eql(['<p:b xmlns:p="u">x</p:b>']);
    expect(toXml(others, value).child('{u}b').text).to.equal('x');
  });

  it('admit only their namespaces', () => {
    expect(() => fromXml(others, '<r><a>1</a><b/></r>')).to.throw('not expected');
    expect(() => toXml(others, { a: 1, $any: [parseXml('<b/>')] })).to.throw('$any[0]: the namespace');
    expect(() => toXml(others, { a: 1, $any: ['<b/>'] })).to.throw('expected an XmlElement');
  });

  it('admit nothing if they list no namespace', () => {
    expect(() => fromXml(rootOf('<xs:anyAttribute namespace=""/>'), '<r a=""/>')).to.throw('attribute a');
  });

  it('keep attributes of any name', () => {
    expectBothWays(open, '<r xmlns:p="u" p:a="1" __proto__="2"/>', {
      $attributes: { '{u}a': '1', ['__proto__']: '2' },
    });
  });

  it('refuse attributes that would be malformed, declare a namespace or be lost', () => {
    for (const $attributes of [
      { 'a b': '' },
      { '{}xmlns': 'u' },
      { '{http://www.w3.org/2000/xmlns/}p': 'u' },
      { a: '', '{}a': '' },
      { a: 1 },
      new Map([['a', '']]),
    ]) {
      expect(() => toXml(open, { $attributes })).to.throw(ValueError, /^\$attributes/);
    }
  });

  it('are narrowed by an attribute group, and widened by a base type', () => {
    const root = rootOf(
      derived('extension', 'B', '<xs:attributeGroup ref="G"/><xs:anyAttribute namespace="u v"/>'),
      `${complex('B', '<xs:anyAttribute namespace="b"/>')}<xs:attributeGroup name="G"><xs:anyAttribute namespace="v w"/></xs:attributeGroup>`,
    );
    expectBothWays(root, '<r xmlns:v="v" xmlns:b="b" v:a="" b:a=""/>', {
      $attributes: { '{v}a': '', '{b}a': '' },
    });
    for (const name of ['{u}a', '{w}a']) {
      expect(() => toXml(root, { $attributes: { [name]: '' } })).to.throw('not allowed');
    }
  });

  it('are inherited by an extension of xs:anyType', () => {
    expectBothWays(rootOf(derived('extension', 'xs:anyType', '')), '<r a="1">x</r>', {
      $attributes: { a: '1' },
      $any: ['x'],
    });
  });
});

describe('xs:anyType', () => {
  const root = rootIn('<xs:element name="r"/>');
  const typed = `${XSI} xmlns:xs="${XSD}" xsi:type="xs:long"`;

  it('keeps text, elements and attributes', () => {
    const text = '<r a="1">x<b>y</b> </r>';
    expect(String(toXml(root, fromXml(root, text)))).to.equal(text);
  });

  it('has the value of a built-in xsi:type', () => {
    expectBothWays(root, `<r ${typed}>7</r>`, { $type: 'xs:long', $value: 7n });
    expect(() => fromXml(root, `<r ${typed} a="">7</r>`)).to.throw('attribute a');
  });

  it('keeps an xsi:type that it does not know', () => {
    expectBothWays(root, `<r ${XSI} xmlns:p="u" xsi:type="p:T">x</r>`, { $type: '{u}T', $any: ['x'] });
  });

  it('gives the path of a $type that is no name', () => {
    expect(() => toXml(rootOf(sequence([element('a', '', 'xs:anyType')])), { a: { $type: 'a b' } })).to.throw(
      ValueError,
      /^a: /,
    );
  });
});

describe('mixed content', () => {
  const mixed = (model) => rootIn(element('r', '', 'M') + complex('M', model, 'mixed="true"'));

  it('keeps text and elements in order', () => {
    expectBothWays(mixed(sequence([element('a', MANY)])), '<r>x<a>1</a> <a>2</a></r>', {
      $mixed: ['x', { a: 1 }, ' ', { a: 2 }],
    });
  });

  it('is plain text where no element is declared', () => {
    expectBothWays(mixed(''), '<r>x</r>', { $value: 'x' });
  });
});
