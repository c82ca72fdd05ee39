import { anyOf, matchFrom, type Range } from './ranges.js';

// A log must cope with XML that no parser takes, so this scans. Wherever it is in doubt, it masks more. XML is often
// carried inside XML or JSON, so the escaped forms of its delimiters count too.
const OPEN = String.raw`(?:<|&(?:amp;)*(?:lt|#0*60|#x0*3c);|\\u003c)`;
const CLOSE = String.raw`(?:>|&(?:amp;)*(?:gt|#0*62|#x0*3e);|\\u003e)`;
const PREFIX = String.raw`(?:[^\s<>:/&\\]{1,200}:)?`;
const QUOTE = String.raw`\\*["']|&(?:amp;)*(?:quot|apos|#0*3[49]);`;
const REST_OF_TAG = new RegExp(
  String.raw`(?:\s+[^\s<>=/"']+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*(/?)${CLOSE}`,
  'iy',
);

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
  const hidden = String.raw`${open}!\[CDATA\[[^]*?(?:\]\]${CLOSE}|$)|${open}!--[^]*?(?:--${CLOSE}|$)|${open}\?[^]*?(?:\?${CLOSE}|$)`;
  const token = new RegExp(
    String.raw`${hidden}|${open}(?:(\\?/${anyOf([name])}\s*${CLOSE})|(${anyOf([name])})(?![\w.:-]))`,
    'g',
  );
  for (
    let depth = 1, position = from, found;
    (found = matchFrom(token, text, position));
    position = token.lastIndex
  ) {
    if (found[2] !== undefined) depth++;
    if (found[1] !== undefined && --depth === 0) return found.index;
  }
  return text.length;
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
