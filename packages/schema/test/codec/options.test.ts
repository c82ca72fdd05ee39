import { fromXml, toXml, ValueError, xs } from '@phasewire/schema';
import { expect } from 'chai';
import { XSI } from '../schemas.js';

describe('errors about values', () => {
  const root = xs.element('r', { order: xs.complex({ line: xs.many(xs.complex({ quantity: xs.int })) }) });
  const message = 'order.line[3].quantity: expected xs:int, got "two"';
  const quantities = [1, 2, 3, 'two'];

  it('give the path when sending', () => {
    const value = { order: { line: quantities.map((quantity) => ({ quantity })) } };
    expect(() => toXml(root, value))
      .to.throw(ValueError)
      .that.includes({ message, code: 'INVALID_VALUE' });
  });

  it('give the path when receiving', () => {
    const lines = quantities.map((quantity) => `<line><quantity>${quantity}</quantity></line>`);
    expect(() => fromXml(root, `<r><order>${lines.join('')}</order></r>`))
      .to.throw(ValueError)
      .that.includes({ message });
  });

  it('name an unknown key, a missing one and a wrong shape', () => {
    expect(() => toXml(root, { order: { lines: [] } })).to.throw(
      'order.lines: the schema has no such property',
    );
    expect(() => toXml(root, {})).to.throw('order: the element order is required');
    expect(() => toXml(root, { order: { line: {} } })).to.throw('order.line: expected an array');
    for (const order of [null, 1, [], new Map(), new Date()]) {
      expect(() => toXml(root, { order })).to.throw(ValueError, /^order: /);
    }
  });

  it('place a character that XML cannot carry', () => {
    expect(() => toXml(xs.element('r', { a: xs.string }), { a: '\0' })).to.throw(ValueError, /^a: .*U\+0000/);
  });

  it('stop at a value that contains itself', () => {
    const Link = xs.complex('Link', { next: xs.optional(xs.lazy(() => Link)) });
    const value = {};
    value.next = value;
    expect(() => toXml(xs.element('r', Link), value)).to.throw(ValueError, 'contain itself');
  });

  it('name a root that is not the declared one', () => {
    expect(() => fromXml(root, '<s/>')).to.throw('expected the element r, got s');
  });
});

describe('validation', () => {
  const root = xs.element('{u}r', { a: xs.restrict(xs.int, { maxInclusive: 5 }) });
  for (const [what, content, problem, validation, value] of [
    ['an unknown element', '<x><a>2</a></x><a>1</a>', '{u}x is not expected', { unknown: 'skip' }, { a: 1 }],
    ['an unknown attribute', '<a x="">1</a>', 'attribute x', { unknown: 'skip' }, { a: 1 }],
    ['a missing element', '', 'required', { missing: 'allow' }, {}],
    ['nil that is not declared', '<a xsi:nil="true"/>', 'not nillable', { missing: 'allow' }, { a: null }],
    ['a broken facet', '<a>6</a>', 'at most 5', { facets: 'allow' }, { a: 6 }],
    ['a wrong namespace', '<a xmlns="">1</a>', 'wrongNamespace', { wrongNamespace: 'allow' }, { a: 1 }],
  ]) {
    it(`refuses ${what}, unless ${Object.keys(validation)} says otherwise`, () => {
      const text = `<r xmlns="u" ${XSI}>${content}</r>`;
      expect(() => fromXml(root, text)).to.throw(ValueError, problem);
      expect(fromXml(root, text, validation)).to.eql(value);
    });
  }

  it('never drops a second value, text or a value of the wrong type', () => {
    const lenient = { unknown: 'skip', missing: 'allow', facets: 'allow' };
    for (const content of [
      '<a>1</a><a>2</a>',
      'x<a>1</a>',
      '<a>x</a>',
      '<a>1<b/></a>',
      '<a xmlns="">1</a>',
    ]) {
      expect(() => fromXml(root, `<r xmlns="u">${content}</r>`, lenient), content).to.throw(ValueError);
    }
  });

  it('refuses an option or a choice that it does not have', () => {
    expect(() => fromXml(root, '<r/>', { unknwon: 'skip' })).to.throw('unknwon');
    expect(() => fromXml(root, '<r/>', { unknown: 'allow' })).to.throw('validation.unknown');
  });
});
