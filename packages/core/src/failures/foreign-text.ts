/** What could start a line, drive a terminal or turn the direction of text, and what XML or UTF-8 cannot carry. */
const UNSAFE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufffe\uffff]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Someone else's text as it may stand in an error: quoted, on one line, and cut short. */
export function quote(text: string, length = 60): string {
  return escaped(JSON.stringify(text.length > length ? `${text.slice(0, length)}…` : text));
}

/**
 * A sentence that may hold someone else's text, on one line and cut short. It loses its end and never its middle,
 * because a secret is masked by the name that comes before it.
 */
export function oneLine(text: string, length = 2000): string {
  const line = escaped(text.slice(0, length + 1));
  return line.length > length ? `${wholeCharacters(line.slice(0, length - 1))}…` : line;
}

/** Someone else's name or path, on one line. A long one loses its middle, since its end says the most. */
export function shortName(name: string, length = 300): string {
  const line = escaped(name.length > 2 * length ? name.slice(0, length) + name.slice(-length) : name);
  const half = Math.floor(length / 2);
  return line.length > length ? wholeCharacters(`${line.slice(0, half)}…${line.slice(1 - half)}`) : line;
}

/** Spells out control characters and those that change the direction of text. Tabs and line ends stay. */
export function printable(text: string): string {
  return text.replace(/(?![\t\n]|\r\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, unicodeEscape);
}

/** A character as `\uXXXX`, for one that must not reach a terminal as it is. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function escaped(text: string): string {
  return text.replace(UNSAFE, (character) => SHORT_ESCAPES[character] ?? unicodeEscape(character));
}

/** A cut may leave half of a surrogate pair. */
function wholeCharacters(text: string): string {
  return text.replace(/\p{Cs}/gu, '');
}
