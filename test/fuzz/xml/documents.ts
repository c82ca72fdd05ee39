// Seeded documents, well-formed and not, for comparing one reader of XML with another. A case is
// `{ text, form, options }`: `sourceOf` gives the string or the bytes to read, and `options` are the reader's.
import { randomDocument, seededChoices } from '../../interop/support/random-xml.js';
import { mutateText } from '../mutate.js';
import { DECLARATIONS, DOCTYPES, TOKENS } from './tokens.js';

const { FUZZ_SEED = '1', FUZZ_ROUNDS } = process.env;

/** It stands for bytes that are not UTF-8, in the forms that are named after such bytes. */
const STRAY = '\ue000';
const withStray =
  (...bytes) =>
  (text) =>
    Buffer.concat(
      text
        .split(STRAY)
        .flatMap((part) => [Buffer.of(...bytes), Buffer.from(part)])
        .slice(1),
    );

/** A letter of Latin-1, which is not the same for all characters, so that two names stay two. */
const accentFor = (character) => String.fromCharCode(0xe0 + (character.codePointAt(0) % 23));

const FORMS = {
  string: (text) => text,
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Latin-1': (text) => Buffer.from(text.replace(/[\u0100-\u{10ffff}]/gu, accentFor), 'latin1'),
  'half a character': withStray(0xe2, 0x82),
  'an overlong character': withStray(0xc0, 0xbc),
  'an encoded surrogate': withStray(0xed, 0xa0, 0x80),
};

/** What a reader is given for a case. */
export const sourceOf = ({ text, form }) => FORMS[form](text);

/** Rows of a few tags, as messages have them, with names that nearly match. Some are longer than a reader's slice. */
function repetitiveDocument({ below, pick }) {
  const prefix = pick(['', 'a:']);
  const margin = pick(['', '\n  ', '\r\n\t']);
  const field = () => {
    const name = prefix + pick(['id', 'id', 'idx', 'i', 'é']);
    const start = `${margin}<${name}${pick(['', '', '', ' ', ' n="1"', ` n='é' a:n="&lt;"`, ' xmlns:a="urn:z"'])}`;
    const value = pick([
      '',
      '7',
      'a longer run of plain text',
      'Café &amp; thé',
      '📦\r\n',
      ']]',
      '<![CDATA[]]]]>',
    ]);
    return below(8) === 0 ? `${start}/>` : `${start}>${value}</${name}>`;
  };
  const row = () => `${margin}<${prefix}row>${field()}${field()}</${prefix}row>`;
  const rows = `${row()}${row()}`.repeat(below(25) === 0 ? 100 + below(400) : 1) + row();
  return `<list xmlns:a="urn:a"${pick(['', ' xmlns="urn:A"'])}>${rows}</list>`;
}

function wellFormed(choices, form, hasDoctype) {
  const { below, pick } = choices;
  // Most are small, so that changes often meet each other and the markup around the root.
  const document =
    below(5) === 0 ? repetitiveDocument(choices) : randomDocument(choices, pick([0, 0, 1, 1, 3]));
  const encoding = form === 'Latin-1' ? 'ISO-8859-1' : form.startsWith('UTF-16') ? 'UTF-16' : 'UTF-8';
  const declaration = form === 'Latin-1' || below(2) === 0 ? pick(DECLARATIONS)(encoding) : '';
  return declaration + (hasDoctype ? pick(DOCTYPES) : '') + document.replace(/^<\?xml [^>]*>/, '');
}

/** Puts a token just before or just after one match of a pattern. */
const insertAt =
  (pattern, kinds) =>
  (text, { below, pick }) => {
    const matches = [...text.matchAll(pattern)];
    if (matches.length === 0) return text;
    const { index, 0: found } = pick(matches);
    const at = index + below(2) * found.length;
    return text.slice(0, at) + pick(TOKENS[pick(kinds)]) + text.slice(at);
  };

const ALL_TOKENS = Object.values(TOKENS).flat();
const CHANGES = [
  (text, choices) => mutateText(text, choices, ALL_TOKENS),
  (text, choices) => mutateText(text, choices, TOKENS.delimiters),
  // Between the pieces of markup, in a start tag, in a value, in a name, and beside any delimiter.
  insertAt(/(?=<)|(?<=>)/g, ['references', 'sections', 'notes', 'prolog', 'tags', 'spaces', 'characters']),
  insertAt(/(?<=<[^\s<>!?/]+)(?=[\s/>])/g, ['attributes']),
  insertAt(/(?<==\s?["'])/g, ['references', 'spaces', 'characters', 'delimiters']),
  insertAt(/(?<=<\??|\s)[\p{L}_][\p{L}\d.-]*(?=[\s=:/>])/gu, ['characters']),
  insertAt(/[<>/?!=&;:[\]"'-]/g, ['spaces', 'characters', 'delimiters']),
  // The declaration and the DOCTYPE are a small part of most documents, and have many rules.
  (text, choices) =>
    mutateText(text.slice(0, 60), choices, [...TOKENS.declaration, ...TOKENS.delimiters]) + text.slice(60),
  (text, { pick }) => pick(TOKENS[pick(['spaces', 'prolog', 'notes', 'characters'])]) + text,
  (text, { pick }) => text + pick(ALL_TOKENS),
  (text, { below }) => text.slice(0, below(text.length + 1)),
  (text, { below }) => [...text].toSpliced(below(text.length), 1).join(''),
];

function randomForm({ below, pick }) {
  return below(6) > 0 ? pick(['string', 'UTF-8', 'UTF-8']) : pick(Object.keys(FORMS));
}

/** A case from `seededChoices`. One in five is left well-formed, and has `isWellFormed`. */
export function randomCase(choices) {
  const { below, pick } = choices;
  const form = randomForm(choices);
  const hasDoctype = below(4) === 0;
  const options = below(hasDoctype ? 10 : 2) > 0 ? { doctype: 'skip' } : {};
  let text = wellFormed(choices, form, hasDoctype);
  const changes = pick([0, 1, 1, 1, 2]);
  for (let left = changes; left > 0; left--) text = pick(CHANGES)(text, choices);
  const hasStray = !/^(string|UTF|Latin)/.test(form);
  if (hasStray) text = [...text].toSpliced(below(text.length + 1), 0, STRAY).join('');
  return { text, form, options, isWellFormed: changes === 0 && !hasStray };
}

/** The cases of FUZZ_SEED, each with a `label` that finds it again. FUZZ_ROUNDS outranks `rounds`. */
export function* seededCases(rounds) {
  for (let round = 0; round < Number(FUZZ_ROUNDS ?? rounds); round++) {
    const label = `FUZZ_SEED=${FUZZ_SEED}, round ${round}`;
    yield { label, ...randomCase(seededChoices(`${FUZZ_SEED}:${round}`)) };
  }
}

/** Each dollar sign is a place where a reader is in another state. */
const PLACES =
  '$<?xml $version="1.0$"$?>$<!DOCTYPE e$ [$]>$<$e$ xmlns:a="urn:a$" $n$=$"$"$>$<!--$--><?$p$ $?><![CDATA[$]]><a:$e/$>é$</$e$>$';

/** Every token at every place of one small document, since chance alone misses some in a short run. */
export function* tokenCases() {
  const parts = PLACES.split('$');
  for (const token of new Set(ALL_TOKENS)) {
    for (let place = 1; place < parts.length; place++) {
      const text = parts.toSpliced(place, 0, token).join('');
      yield { label: `place ${place}`, text, form: 'string', options: { doctype: 'skip' } };
    }
  }
}
