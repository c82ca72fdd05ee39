import { type Budget, LONG_TEXT } from './budget.js';

const SPACE = 0x20;
const BREAK = /[\t\n\r]/;
const UNCOLLAPSED = /[\t\n\r]| {2}/;
const WIDE = /[\u0100-\uffff]/;

/** The characters that are rewritten at a time. A global replace would hold an entry for each match in the text. */
const PIECE = 16_384;

/** 1 for each UTF-16 unit that is white space in XML. A look-up has no branch for a processor to guess wrongly. */
const SPACES = new Uint8Array(0x10000);
for (const character of ' \t\n\r') SPACES[character.charCodeAt(0)] = 1;

/** Whether a text has white space at an index. */
export function isSpaceAt(text: string, index: number): boolean {
  return SPACES[text.charCodeAt(index)] === 1;
}

/** Drops the white space at both ends. For a type that has none inside, that is all that collapsing does. */
export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpaceAt(text, start)) start++;
  while (start < end && isSpaceAt(text, end - 1)) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

/** XML Schema's `replace`: each tab and line end becomes a space. */
export function replaceSpace(text: string): string {
  return BREAK.test(text) ? rewrite(text, 0) : text;
}

/** XML Schema's `collapse`: runs of white space become one space, and none stays at the ends. */
export function collapseSpace(text: string): string {
  const inner = trimSpace(text);
  return UNCOLLAPSED.test(inner) ? rewrite(inner, 1) : inner;
}

/** Replaces or collapses the white space of a text that other members of a union may treat in the same way. */
export function normalizeOnce(normalize: (text: string) => string, text: string, budget: Budget): string {
  return text.length < LONG_TEXT ? normalize(text) : budget.once(normalize, text, () => normalize(text));
}

/** The heap that replacing or collapsing takes: the pieces, and the whole. A short copy only takes its text's place. */
export function weighCopy(text: string): number {
  if (text.length < LONG_TEXT || !UNCOLLAPSED.test(text)) return 0;
  return 2 * text.length * (WIDE.test(text) ? 2 : 1);
}

/** The number of words that white space keeps apart. */
export function countWords(text: string): number {
  let count = 0;
  let wasSpace = 1;
  for (let index = 0; index < text.length; index++) {
    const isSpace = SPACES[text.charCodeAt(index)] ?? 0;
    count += wasSpace & ~isSpace;
    wasSpace = isSpace;
  }
  return count;
}

/** Turns all white space into spaces. With a `dropsRepeats` of 1, a space after another is left out. */
function rewrite(text: string, dropsRepeats: 0 | 1): string {
  const pieces: string[] = [];
  for (let start = 0; start < text.length; start += PIECE) {
    const followsSpace = start > 0 && isSpaceAt(text, start - 1);
    pieces.push(rewritePiece(text.slice(start, start + PIECE), dropsRepeats, Number(followsSpace)));
  }
  return pieces.join('');
}

const bytes = Buffer.alloc(2 * PIECE);

function rewritePiece(piece: string, dropsRepeats: number, followsSpace: number): string {
  const encoding = WIDE.test(piece) ? 'utf16le' : 'latin1';
  const width = encoding === 'latin1' ? 1 : 2;
  const end = bytes.write(piece, encoding);
  let length = 0;
  let wasSpace = followsSpace;
  for (let index = 0; index < end; index += width) {
    const low = bytes[index] ?? 0;
    const high = width === 1 ? 0 : (bytes[index + 1] ?? 0);
    const isSpace = SPACES[(high << 8) | low] ?? 0;
    bytes[length] = low + isSpace * (SPACE - low);
    if (width === 2) bytes[length + 1] = high;
    length += width * (1 - (isSpace & wasSpace & dropsRepeats));
    wasSpace = isSpace;
  }
  return bytes.toString(encoding, 0, length);
}
