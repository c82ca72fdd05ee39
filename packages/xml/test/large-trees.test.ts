import { canonicalize, canonicalizeDocument, parseXml, XmlElement } from '@phasewire/xml';
import { expect } from 'chai';

const piecesOf = (element, options?) => [...canonicalize(element, options)];

describe('long content', () => {
  it('keeps the declaration of a prefix that stands anywhere in a moved text', () => {
    for (let before = 16_375; before < 16_390; before++) {
      const root = parseXml(
        `<r xmlns:pre="urn:p" xmlns:e="urn:e"><a>${' '.repeat(before)}pre:b ${'x'.repeat(40_000)}</a></r>`,
      );
      expect(String(root.child()).slice(0, 21), `after ${before}`).to.equal('<a xmlns:pre="urn:p">');
    }
  });

  it('is written as it was read, in comments, instructions and values', () => {
    const long = 'a-?😀'.repeat(20_000);
    const text = `<r a="${long}" b="${long}"><!--${long}--><?p ${long}?>${long}</r>`;
    expect(String(parseXml(text)) === text).to.equal(true);
    const pieces = piecesOf(parseXml(text), { withComments: true });
    expect(pieces.join('') === text).to.equal(true);
    expect(pieces.every((piece) => piece.length < 50_000 && piece.isWellFormed())).to.equal(true);
    expect([...canonicalizeDocument(text)].join('') === text.replace(/<!--.*-->/, '')).to.equal(true);
  });

  it('is read the same wherever its pieces end, and its mistakes keep their places', () => {
    const unit = '\r\n😀&lt;-?a';
    for (let shift = 0; shift < 13; shift++) {
      const long = 'x'.repeat(shift) + unit.repeat(25_000);
      const root = parseXml(`<r a="${long}" b="1" c='${long}'><!--${long}--><?p x${long}?></r>`);
      const [value, note] = [
        long.replaceAll('\r\n', ' ').replaceAll('&lt;', '<'),
        long.replaceAll('\r\n', '\n'),
      ];
      const read = [
        ...root.attributes.map((attribute) => attribute.value),
        ...root.nodes.map(({ content }) => content),
      ];
      expect(read.join('|') === [value, '1', value, note, `p x${note}`].join('|')).to.equal(true);
    }
    expect(() => parseXml(`<r a="${unit.repeat(25_000)}<"/>`)).to.throw('line 25001, column 9');
  });

  it('cannot end a comment early, wherever its hyphens are', () => {
    const contents = [16_382, 16_383, 16_384].map((length) => `${'a'.repeat(length)}--a`);
    for (const content of [...contents, `${'a'.repeat(20_000)}-`]) {
      const element = new XmlElement('a', {}, [{ kind: 'comment', content }]);
      expect(() => String(element)).to.throw('cannot hold what would end it');
    }
  });
});

describe('a long list of inclusive prefixes', () => {
  it('has each declared where its meaning changes, and nowhere else', () => {
    const root = parseXml(
      '<r xmlns:a="1" xmlns:z="9"><s xmlns:b="2"><t xmlns:a="3"/><t xmlns:a="1"/></s></r>',
    );
    expect(piecesOf(root, { inclusivePrefixes: [...'abcdef'] }).join('')).to.equal(
      '<r xmlns:a="1"><s xmlns:b="2"><t xmlns:a="3"></t><t></t></s></r>',
    );
  });
});

describe('an element with one text or none', () => {
  it('equals another with the same content, however each came by it', () => {
    const edited = new XmlElement('a', {}, ['x', new XmlElement('b')]);
    edited.child().remove();
    expect(edited).to.eql(new XmlElement('a', {}, 'x'));
    expect(edited).not.to.eql(new XmlElement('a', {}, 'y'));
    expect(edited.replaceChildren()).to.eql(new XmlElement('a'));
  });

  it('gives a subclass its content as a list', () => {
    class Line extends XmlElement {
      add(text) {
        this.content.push(text);
        return this;
      }
    }
    expect(new Line('a', {}, 'x').add('y').nodes).to.eql(['x', 'y']);
  });
});
