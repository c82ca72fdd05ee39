import { anyOf, matchFrom, type Range } from './ranges.js';

/** How far behind a name its value may be quoted. */
const REACH = 400;
/** The name of a JSON member is followed by its value, and not by a sentence about it. */
const NOT_A_MEMBER = String.raw`(?<![{,]\s*\\?")`;
/** Parsers quote what they stumble on, without the name that would show it to be secret. */
const NAMELESS = [
  /(?<=Unexpected token )['&][^]{1,400}?(?= is not valid JSON|$)/g,
  /(?:"|&quot;)[^\n]{0,800}?(?= is not valid percent-encoded)/g,
  /(?<=column \d{1,12}: (?:the prefix|the attribute|[a-z ]{1,20} the end tag of) )[^\s<]+/g,
  /(?<=column \d{1,12}: )(?:\\*"|&quot;)[^]*?(?= is not one of XML| is not a character that XML|$)/g,
  /(?<=column \d{1,12}: )[^\s<]+(?= is not a qualified name)/g,
  /(?<=column \d{1,12}: )[^\s<]+ cannot be declared as [^<]*/g,
];

/** Finds the values that error messages quote for some names, as in `password: expected …, got "…"`. */
export function quotedValueFinder(names: readonly string[]): (text: string) => Iterable<Range> {
  const start = new RegExp(
    String.raw`(?<!\w)${NOT_A_MEMBER}(?:${anyOf(names)})(?:\\?"|&quot;)?(?:[.[][^\s:]{0,200})?: `,
    'gi',
  );
  return function* (text) {
    // Only where the value must have been escaped is `</` sure to be no part of it.
    const isEscaped = /^\s*</.test(text) && !text.includes('<![CDATA[');
    for (let position = 0, found; (found = matchFrom(start, text, position));) {
      position = found.index + found[0].length;
      const quoted = /^[^<\n]*?(?="|&quot;|\bgot )/.exec(text.slice(position, position + REACH));
      if (!quoted) continue;
      const from = position + quoted[0].length;
      position = (isEscaped ? matchFrom(/<\//g, text, from)?.index : undefined) ?? text.length;
      yield [from, position];
    }
  };
}

/** Finds the scraps of a message that the errors of JSON, XML and percent-encoding quote. */
export function* findScraps(text: string): Iterable<Range> {
  if (!/Unexpected token |is not valid percent-encoded|XML is malformed/.test(text)) return;
  for (const pattern of NAMELESS) {
    for (const { 0: scrap, index } of text.matchAll(pattern)) yield [index, index + scrap.length];
  }
}
