import { parseXml, xml } from '@phasewire/xml';
import { expect } from 'chai';

describe('the xml template', () => {
  it('keeps a value as text, in content and in either kind of quotes', () => {
    const value = `"'/><b>&amp;]]>\r\n\t`;
    const root = xml`<a b="${value}" c='${value}'>${value}</a>`;
    expect([root.attribute('b'), root.attribute('c'), ...root.nodes]).to.eql([value, value, value]);
  });

  it('takes numbers and arrays, and copies elements', () => {
    const child = xml`<b/>`;
    expect(String(xml`<a>${[1, 2n, true, [child]]}</a>`)).to.equal('<a>12true<b/></a>');
    expect(child.parent).to.equal(undefined);
  });

  it('keeps an element out of its default namespace', () => {
    const children = [parseXml('<b/>'), parseXml('<c note="a xmlns=b"/>'), parseXml('<d xmlns="v"/>')];
    expect(xml`<a xmlns="u">${children}</a>`.children().map(({ name }) => name)).to.eql(['b', 'c', '{v}d']);
  });

  it('keeps a name in a value out of its default namespace', () => {
    const child = xml`<a xmlns="u">${parseXml('<p:b xmlns:p="v">T</p:b>')}</a>`.child();
    expect(child.scope.resolve(child.text)).to.eql({ namespace: '', local: 'T' });
  });

  it('refuses a value that has no text, or that stands in CDATA', () => {
    for (const value of [undefined, null, {}]) expect(() => xml`<a>${value}</a>`).to.throw('takes text');
    expect(() => xml`<a><![CDATA[${'x'}]]></a>`).to.throw('CDATA');
  });
});
