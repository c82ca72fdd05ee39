import { anyOf, matchFrom, type Range } from './ranges.js';

// A log must cope with XML that no parser takes, so this scans. Wherever it is in doubt, it masks more. XML is often
// carried inside XML or JSON, so the escaped forms of its delimiters count too.
const ESCAPE = '&(?:amp;){0,8}';
const OPEN = String.raw`(?:<|${ESCAPE}(?:lt|#0{0,8}60|#x0{0,8}3c);|\\u003c)`;
const CLOSE = closing(ESCAPE);
const PREFIX = String.raw`(?:[^\s<>:/&\\]+:)?`;
const QUOTE = String.raw`\\{0,31}["']|${ESCAPE}(?:quot|apos|#0{0,8}3[49]|#x0{0,8}2[27]);`;
const REST_OF_TAG = new RegExp(
  String.raw`(?:\s+[^\s<>=/"'&\\]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*(/?)${CLOSE}`,
  'iy',
);

function closing(escape: string): string {
  return String.raw`(?:>|${escape}(?:gt|#0{0,8}62|#x0{0,8}3[eE]);|\\u003[eE])`;
}

/** Finds the content of elements with some local names. One that is never closed is secret to the end. */
export function elementFinder(names: readonly string[]): (text: string) => Iterable<Range> {
  const start = new RegExp(String.raw`(${OPEN})(${PREFIX}(?:${anyOf(names)}))(?![\w.:\u0080-\uffff-])`, 'gi');
  return function* (text) {
    for (let position = 0, found; (found = matchFrom(start, text, position));) {
      const [tag, opening = '', name = ''] = found;
      const afterName = found.index + tag.length;
      const rest = matchFrom(REST_OF_TAG, text, afterName);
      const from = afterName + (rest?.[0].length ?? 0);
      position = rest?.[1] === '/' ? from : endOfElement(text, from, opening, name);
      yield [from, position];
    }
  };
}

/** The end tag must be escaped as the start tag is, and stand outside CDATA and comments: a secret may spell one. */
function endOfElement(text: string, from: number, opening: string, name: string): number {
  const open = anyOf([opening]);
  const close = closingFor(opening);
  const hidden = String.raw`!\[CDATA\[[^]*?(?:\]\]${close}|$)|!--[^]*?(?:--${close}|$)|\?[^]*?(?:\?${close}|$)`;
  const token = new RegExp(String.raw`${open}(?:${hidden}|(\\?/)?([^\s<>/&\\]+)(\s*${close})?)`, 'g');
  for (
    let depth = 1, position = from, found;
    (found = matchFrom(token, text, position));
    position = token.lastIndex
  ) {
    const [, slash, tagName, closed] = found;
    if (tagName !== name) continue;
    if (slash === undefined) depth++;
    else if (closed !== undefined && --depth === 0) return found.index;
  }
  return text.length;
}

/** A `>` that is escaped more often than the `<` is content, as `]]&gt;` is in CDATA. */
function closingFor(opening: string): string {
  if (opening === '<') return '>';
  if (!opening.startsWith('&')) return String.raw`(?:>|\\u003[eE])`;
  return closing(`&(?:amp;){0,${opening.split(';').length - 2}}`);
}

/** Finds the values of attributes with some local names. */
export function attributeFinder(names: readonly string[]): (text: string) => Iterable<Range> {
  const start = new RegExp(String.raw`[\s:"'](?:${anyOf(names)})\s*=\s*(${QUOTE})?`, 'gi');
  return function* (text) {
    for (let position = 0, found; (found = matchFrom(start, text, position));) {
      const from = found.index + found[0].length;
      const quote = found[1];
      // In malformed XML a value may hold its own quote, so only one that the tag goes on from ends it.
      const end =
        quote === undefined
          ? /[\s>]/g
          : new RegExp(String.raw`${anyOf([quote])}(?=\s*/?${CLOSE}|\s+[\w:.-]+\s*=)`, 'gi');
      position = matchFrom(end, text, from)?.index ?? text.length;
      yield [from, position];
    }
  };
}
