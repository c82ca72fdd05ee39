// Kinds of XML content, each of any size.
export const MIB = 1024 * 1024;

/** The heap of the strained processes. With a smaller one, the shapes and the limits shrink to match. */
export const HEAP = Number(process.env.SOAK_HEAP ?? 512);
/** The default of limits.workingMemory, in MiB. */
const roomIn = (heap) => Math.min(0.75 * heap, 0.8 * heap - 32);
export const SCALE = roomIn(HEAP) / roomIn(512);
export const LARGEST = 60 * MIB * SCALE;

export const times = (count, make, between = '') =>
  Array.from({ length: count }, (_, index) => make(index)).join(between);
export const key = (index) => index.toString(36);

/** Makes content of about a size: of a text that is repeated, or of what a function makes of each number. */
export function run(item, before = '', after = '') {
  const sample = typeof item === 'string' ? item : item(99_999);
  const length = Buffer.byteLength(sample);
  const make = (size) => {
    const count = Math.ceil(size / length);
    return before + (typeof item === 'string' ? item.repeat(count) : times(count, item)) + after;
  };
  // About the size whose tree fills the default of limits.workingMemory.
  const weight = 3 * length + 120 * (sample.match(/<[^/]|="/g)?.length ?? 0);
  return Object.assign(make, { filling: (roomIn(HEAP) * MIB * length) / weight });
}

export const row = (id) =>
  `<r><id>${id}</id><name>Article number ${id} of the spring catalogue</name><price>10.25</price></r>`;

/** Content that needs no element around it to be text. */
export const TEXTS = {
  words: run('word '),
  'one wide character among narrow ones': run('a', '€'),
  accents: run('é€😀 '),
  entities: run('&lt;&#x20AC;'),
  'characters that are escaped in an echo': run('>'),
  'carriage returns': run('\r'),
  'white space': run(' \n'),
  'prefixed names': run('p:a '),
  'dotted codes': run('.a', 's:Client'),
  'cid: URLs': run('cid:a '),
  base64: run(`${'QUJD'.repeat(19)}\n`),
  digits: run('1'),
  numbers: run('1 '),
  'one CDATA section': run('<&]', '<![CDATA[', ']]>'),
  'many CDATA sections': run('<![CDATA[ab]]>'),
  'comments between pieces of text': run('ab<!---->'),
  'wide text between comments': run(`€${'a'.repeat(2000)}<!---->`),
  instructions: run('<?a long enough to be cut?>'),
  'one long comment': run('a-', '<!--€', 'a-->'),
  'one long instruction': run('?\r', '<?a ', '?>'),
};

/** Content that is elements. The prefix `p` has a long namespace. */
export const ELEMENTS = {
  rows: run(row),
  'empty elements': run('<v/>'),
  'short values': run((index) => `<v>${index}</v>`),
  'indented elements': run('\n  <v>1</v>'),
  'deep elements': run(`${'<v>'.repeat(240)}${'</v>'.repeat(240)}`),
  'elements under many scopes': run('<p:v/>', '<v xmlns:q="u">'.repeat(240), '</v>'.repeat(240)),
  'distinct names': run((index) => `<v${key(index)}/>`),
  'long names': run((index) => `<${'v'.repeat(4000)}${index}/>`),
  'a long namespace on each element': run('<p:v/>'),
  'an attribute on each element': run('<v a=""/>'),
  'wide elements': run(`<v${times(490, (index) => ` p:a${index}=""`)}/>`),
  'distinct attributes': run((index) => `<v a${key(index)}=""/>`),
  'distinct declarations': run((index) => `<v xmlns:n${key(index)}="${index}">n${key(index)}:a</v>`),
  'many declarations': run(`<v${times(400, (index) => ` xmlns:n${index}="u"`)}/>`),
  'distinct ids': run((index) => `<v id="${key(index)}" Id="${key(index)}"/>`),
  'one id again and again': run('<v Id="a"/>'),
  'long ids of one length': run(
    (index) => `<v id="${'a'.repeat(17_000)}${1e5 + index}" Id="${'a'.repeat(17_000)}${1e5 + index}"/>`,
  ),
  'one long attribute': run('a', '<v a="€', '"/>'),
  'one long attribute of quotes': run('"', "<v a='", "'/>"),
  'one long attribute of entities': run('&#9;\n', '<v a="', '"/>'),
  'many long attributes': run(`<v${times(400, (index) => ` a${index}='${'"'.repeat(16_000)}'`)}/>`),
  'typed values': run('<v xsi:type="xs:int">1</v>'),
  'mandatory headers': run('<p:v s:mustUnderstand="1"/>'),
  'addressing headers': run('<wsa:RelatesTo s:mustUnderstand="1"/>'),
  'fault codes': run('<Value>s:Client</Value>'),
  includes: run('<v><xop:Include href="cid:a"/></v>'),
  'references to encrypted data': run((index) => `<xenc:DataReference URI="#${key(index)}"/>`),
};
