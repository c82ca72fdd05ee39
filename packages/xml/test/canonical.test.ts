import { canonicalize, canonicalizeDocument, parseXml } from '@phasewire/xml';
import { expect } from 'chai';

const ofRoot = (text, options?) => [...canonicalize(parseXml(text), options)].join('');
const ofChild = (text, options?) => [...canonicalize(parseXml(text).child(), options)].join('');

describe('canonicalize', () => {
  it('writes an empty element as two tags, and one space before each attribute', () => {
    expect(ofRoot("<r\n  a = '1' ><e /></r >")).to.equal('<r a="1"><e></e></r>');
  });

  it('sorts declarations by prefix, and then attributes by namespace and local name', () => {
    expect(ofRoot('<r a:k="" b:k="" z="" y="" xmlns:b="urn:1" xmlns:a="urn:2" xmlns="urn:3"/>')).to.equal(
      '<r xmlns="urn:3" xmlns:a="urn:2" xmlns:b="urn:1" y="" z="" b:k="" a:k=""></r>',
    );
  });

  it('sorts by code point, and not by UTF-16 unit', () => {
    expect(ofRoot('<r \u{10400}="" \uFF21=""/>')).to.equal('<r \uFF21="" \u{10400}=""></r>');
  });

  it('escapes text, attributes and declarations each by their own rule', () => {
    const special = '&amp;&lt;&gt;&quot;&apos;&#9;&#10;&#13;';
    expect(ofRoot(`<r xmlns="urn:a&amp;b" a="${special}">${special}<![CDATA[<&]]></r>`)).to.equal(
      `<r xmlns="urn:a&amp;b" a="&amp;&lt;>&quot;'&#x9;&#xA;&#xD;">&amp;&lt;&gt;"'\t\n&#xD;&lt;&amp;</r>`,
    );
  });

  it('declares a namespace where a name uses it, and not for a value', () => {
    expect(ofRoot('<r xmlns:a="urn:a" xmlns:v="urn:v" type="v:t"><a:e><a:e/></a:e><a:e/></r>')).to.equal(
      '<r type="v:t"><a:e xmlns:a="urn:a"><a:e></a:e></a:e><a:e xmlns:a="urn:a"></a:e></r>',
    );
  });

  it('undeclares the default namespace only where the output has one', () => {
    const text = '<r xmlns="urn:d"><e xmlns=""/></r>';
    expect(ofRoot(text)).to.equal('<r xmlns="urn:d"><e xmlns=""></e></r>');
    expect(ofChild(text)).to.equal('<e></e>');
  });

  it('neither inherits an xml: attribute nor declares that prefix', () => {
    expect(ofChild('<r xml:lang="en"><e xml:space="preserve"/></r>')).to.equal(
      '<e xml:space="preserve"></e>',
    );
  });

  it('declares the listed prefixes that are in scope, used or not, and only once', () => {
    const text = '<r xmlns="urn:d" xmlns:a="urn:a" xmlns:b="urn:b" xmlns:c="urn:c"><a:e><a:e/></a:e></r>';
    expect(ofChild(text, { inclusivePrefixes: ['b', '', 'absent'] })).to.equal(
      '<a:e xmlns="urn:d" xmlns:a="urn:a" xmlns:b="urn:b"><a:e></a:e></a:e>',
    );
  });

  it('undeclares a listed default namespace on an element that does not use it', () => {
    expect(
      ofRoot('<a:r xmlns:a="urn:a" xmlns="urn:d"><a:e xmlns=""/></a:r>', { inclusivePrefixes: [''] }),
    ).to.equal('<a:r xmlns="urn:d" xmlns:a="urn:a"><a:e xmlns=""></a:e></a:r>');
  });

  it('keeps instructions, and comments only when asked', () => {
    const text = '<r><!-- c --><?p   data ?><?q ?></r>';
    expect(ofRoot(text)).to.equal('<r><?p data ?><?q?></r>');
    expect(ofRoot(text, { withComments: true })).to.equal('<r><!-- c --><?p data ?><?q?></r>');
  });

  it('hands back an element that is left out, in its place', () => {
    const root = parseXml('<r>a<out><in/></out>b</r>');
    const pieces = [...canonicalize(root, { leaveOut: ({ local }) => local === 'out' })];
    expect(pieces.map((piece) => piece.local ?? piece)).to.eql(['<r>a', 'out', 'b</r>']);
  });

  it('loses nothing between the pieces of a long element', () => {
    const text = `<r>${'<e>📦</e>'.repeat(20_000)}</r>`;
    const pieces = [...canonicalize(parseXml(text))];
    expect(pieces).to.have.length.above(1);
    expect(pieces.join('')).to.equal(text);
  });
});

describe('canonicalizeDocument', () => {
  it('keeps only the instructions outside the root, each on a line of its own', () => {
    const text = '<?xml version="1.0"?>\n<!--c--><?a?>\n\n<!--c--><?b x?><r/> <!--c--><?c?>\n';
    expect([...canonicalizeDocument(text)].join('')).to.equal('<?a?>\n<?b x?>\n<r></r>\n<?c?>');
  });

  it('reads the declared encoding, and normalizes line ends', () => {
    const bytes = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><r>é\r\n\r</r>', 'latin1');
    expect([...canonicalizeDocument(bytes)].join('')).to.equal('<r>é\n\n</r>');
  });
});
