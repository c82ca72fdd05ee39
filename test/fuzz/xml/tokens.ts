// The words from which documents are made and changed.

/** Well-formed declarations of an encoding. */
export const DECLARATIONS = [
  (encoding) => `<?xml version="1.0" encoding="${encoding}"?>`,
  (encoding) => `<?xml version='1.0' encoding='${encoding.toLowerCase()}' standalone='yes' ?>\r\n`,
  (encoding) => `<?xml\nversion = "1.0"\r\n\tencoding\t=\n"${encoding}" standalone="no"?>`,
  (encoding) => `<?xml version="1.1" encoding="${encoding}"?>\n`,
];

/** Well-formed ones. Their quotes, comments and instructions hold what would end a DOCTYPE. */
export const DOCTYPES = [
  '<!DOCTYPE e>',
  '<!DOCTYPE e SYSTEM "absent.dtd">\n',
  `<!DOCTYPE e PUBLIC "-//Example//it's//EN"\r\n'absent.dtd' []>`,
  '<!DOCTYPE e [\n<!ELEMENT e (#PCDATA|E)*>\r<!ATTLIST e n CDATA #IMPLIED>\n] >',
  `<!DOCTYPE e [<!ENTITY own "é]>'"><!ENTITY % other '"]>'>]>`,
  `<!DOCTYPE e [<!-- it's ]> - 📦 --><?p "]?>]>`,
];

const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** By kind. Each kind has right ones and wrong ones, close to the line between them. */
export const TOKENS = {
  delimiters: [...`<>/?!=&;:#[]"'-`, '</', '/>', '<?', '?>', '<!', '--', '-->', '<!--', ']]', ']]>'],
  spaces: [' ', '\t', '\n', '\r', '\r\n', '\n\r', '\r\r\n', '\r\u0085', '\u2028', '\u00a0'],
  characters: [
    ...'\0\x01\x08\x0b\x0c\x1f\x7f\x80\x85\x9f',
    // The ends of the ranges that names may have (XML 1.0, productions 4 and 4a), and their neighbours.
    ...'09.-_:@`{\xb7\xbf\xc0\xd7\xf7\u02ff\u0300\u036f\u0370\u037e\u1fff\u2000\u200c\u200e\u203f\u2041',
    ...'\u2070\u218f\u2190\u2c00\u2ff0\u3000\u3001\ud7ff\uf8ff\uf900\ufdcf\ufdd0\ufdf0\u{effff}\u{f0000}',
    ...'é€\ufeff\ufffd\ufffe\uffff\u{10000}\u{10ffff}',
    ...['\ud800', '\udc00'],
  ],
  references: [
    ...['&amp;', '&lt;', '&gt;', '&quot;', '&apos;', '&AMP;', '&own;', '&nbsp;', '&constructor;', '&é;'],
    ...['&', '&;', '&amp', '& amp;', '&a\nb;', '&#;', '&#x;', '&#X41;', '&#x4g;', '&#4a;', '&#-1;', '&# 65;'],
    ...['&#0;', '&#8;', '&#9;', '&#10;', '&#xD;', '&#x1f;', '&#38;', '&#60;', '&#x85;', '&#233;', '&#xFeFf;'],
    ...['&#xD7FF;', '&#xD800;', '&#xDFFF;', '&#xE000;', '&#xFFFD;', '&#xFFFE;', '&#xFFFF;', '&#x10000;'],
    ...['&#x10FFFF;', '&#x110000;', '&#4294967361;', '&#x100000041;', `&#${'0'.repeat(40)}65;`],
  ],
  sections: [
    ...['<![CDATA[]]>', '<![CDATA[]]]>', '<![CDATA[]>]]]]>', '<![CDATA[\r]]>\n', '<![CDATA[<e>&x;\r\n]]>'],
    ...['<![CDATA[', '<![cdata[x]]>', '<![CDATA x]]>', '<![INCLUDE[x]]>', ']]>', ']]]>', ']]&gt;', ']>'],
  ],
  notes: [
    ...[
      '<!---->',
      '<!-- - -->',
      '<!--->-->',
      '<!--\r\n-->',
      '<!--->',
      '<!-- -- -->',
      '<!-- --->',
      '<!- x -->',
    ],
    ...['<?p?>', '<?p ?>', '<?p \r\n x\r ?>', '<?p ??>', '<?p ? >?>', '<?p?x?>', '<?p??>', '<?a:b x?>'],
    ...['<??>', '<? p?>', '<?1?>', '<?p=?>', '<?xml?>', '<?XML x?>', '<?xMl?>', '<?xmlx?>'],
  ],
  prolog: [
    '<?xml version="1.0"?>',
    '<?xml encoding="UTF-8"?>',
    '<!doctype e>',
    '<!DOCTYPE>',
    '<!DOCTYPE e [',
    ...DOCTYPES,
  ],
  declaration: [
    ...[' version="1.0"', ' encoding="UTF-8"', ' standalone="yes"', ' other="x"', '1.', '2.0', '1.10', 'YES'],
    ...['UTF-16', 'US-ASCII', 'ISO-8859-1', 'none', ' ', '\n', '\r'],
  ],
  tags: [
    '<e/>',
    '<e>',
    '</e>',
    '</>',
    '<e / >',
    '< e/>',
    '</ e>',
    '<a:e/>',
    '<:e/>',
    '<e:/>',
    '<xml:e/>',
    '<xmlns:e/>',
    '<xmlns/>',
    'x',
  ],
  attributes: [
    ...[' n=""', ' n="1" n="2"', ' n', ' n=', ' n=1', ' n="1"m="2"', ' n="<"', ' ="1"', ' __proto__="1"'],
    ...[
      ' a:n="1"',
      ' no:n="1"',
      ' :n="1"',
      ' a:="1"',
      ' a:b:n="1"',
      ' xml:n="1"',
      ' xml:1="1"',
      ' xmlnsx="1"',
    ],
    ...[' xmlns=""', ' xmlns="urn:z"', ' xmlns:a=""', ' xmlns:a=" "', ' xmlns:="urn:z"', ' xmlns:1="urn:z"'],
    ...[
      ' xmlns:p="urn:&#97;\n"',
      ' xmlns:p="urn:é"',
      ' xmlns:p="urn:z" xmlns:p="urn:z"',
      ' xmlns:p:q="urn:z"',
    ],
    ...[' xmlns:p="urn:p" xmlns:q="urn:p" p:n="1" q:n="2"', ' p:n="1" n="2" xmlns:p="urn:p"'],
    ...['xmlns', 'xmlns:p', 'xmlns:xml', 'xmlns:xmlns'].flatMap((name) =>
      [XML_NAMESPACE, XMLNS_NAMESPACE, 'urn:p'].map((namespace) => ` ${name}="${namespace}"`),
    ),
  ],
};
