// Well-formed documents, written as text so that our own writer has no part in them.
import { createHash } from 'node:crypto';

/** Few, so that they are often declared again, rebound and shadowed. */
export const PREFIXES = ['a', 'b', 'B', 'zz', 'é'];
/** In another order than the prefixes. None has an ampersand, which libxml2 fails to escape in a declaration. */
const NAMESPACES = ['urn:z', 'urn:a', 'urn:A', 'urn:a:b', 'http://example.org/x?y=1'];
/** The last two sort one way by code point, and the other way in UTF-16. */
const NAMES = ['e', 'E', 'e1', 'e-1', 'x.y', '_', 'ü', '\uFF21', '\u{10400}'];
const PLAIN = ['x', 'word', ' ', '\t', '\n', '\r\n', '\r', 'é', '東', '📦', '\u0085', '\u2028', '>'];
const REFERENCES = [
  '&amp;',
  '&lt;',
  '&gt;',
  '&quot;',
  '&apos;',
  '&#9;',
  '&#xA;',
  '&#13;',
  '&#x20;',
  '&#x1F4E6;',
];

/** Choices that depend on nothing but the seed. */
export function seededChoices(seed) {
  let count = 0;
  const below = (limit) => createHash('sha256').update(`${seed}:${count++}`).digest().readUInt32BE() % limit;
  const pick = (list) => list[below(list.length)];
  const upTo = (most, make) => Array.from({ length: below(most + 1) }, make);
  return { below, pick, upTo };
}

/** A document with namespaces, attributes, instructions, comments, CDATA and awkward characters. */
export function randomDocument({ below, pick, upTo }, deepest = 4) {
  const space = () => pick([' ', '  ', '\n', '\t', '\r\n']);
  const characters = (...others) => upTo(5, () => pick([...PLAIN, ...others])).join('');
  const comment = () => `<!--${characters('<', '&', '"')}-->`;
  const instruction = () =>
    `<?${pick(['p', 'xml-stylesheet'])}${pick(['', space() + characters('<', '&', '"')])}?>`;
  const text = () => characters(...REFERENCES, '"', "'");
  const cdata = () => `<![CDATA[${characters('<', '&amp;', '"')}]]>`;
  const outside = () => upTo(3, () => pick([comment, instruction, space])()).join('');
  const qualified = (prefix, local) => (prefix === '' ? local : `${prefix}:${local}`);

  function attribute(name) {
    const [quote, other] = pick([`"'`, `'"`]);
    return `${name}${pick(['=', ' = '])}${quote}${characters(...REFERENCES, other)}${quote}`;
  }

  function element(outer, depth) {
    const declared = new Map(upTo(3, () => [pick(PREFIXES), pick(NAMESPACES)]));
    const scope = new Map([...outer, ...declared]);
    const prefixes = ['', '', ...scope.keys()];
    // By expanded name, since two prefixes may mean one namespace.
    const attributes = new Map(
      upTo(4, () => {
        const [prefix, local] = [pick(prefixes), pick(NAMES)];
        return [`${scope.get(prefix)} ${local}`, attribute(qualified(prefix, local))];
      }),
    );
    const inTag = [
      ...[...declared].map(([prefix, namespace]) => `xmlns:${prefix}="${namespace}"`),
      ...(below(3) === 0 ? [`xmlns="${pick(['', '', ...NAMESPACES])}"`] : []),
      ...(below(6) === 0 ? [pick(['xml:lang="en"', 'xml:space="preserve"'])] : []),
      ...attributes.values(),
    ];
    const shuffled = [];
    while (inTag.length > 0) shuffled.push(space() + inTag.splice(below(inTag.length), 1)[0]);
    const name = qualified(pick(prefixes), pick(NAMES));
    const child = () => element(scope, depth + 1);
    const kinds = [text, text, cdata, comment, instruction, ...(depth < deepest ? Array(4).fill(child) : [])];
    const content = upTo(6, () => pick(kinds)()).join('');
    const start = `<${name}${shuffled.join('')}${pick(['', ' '])}`;
    return content === '' && below(2) === 0
      ? `${start}/>`
      : `${start}>${content}</${name}${pick(['', ' '])}>`;
  }

  return pick(['', '<?xml version="1.0" encoding="UTF-8"?>']) + outside() + element(new Map(), 0) + outside();
}
