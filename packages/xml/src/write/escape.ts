import { PhasewireError } from '@phasewire/core';

/** How the characters that may need it are escaped. */
export const REFERENCES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

// Anything but the common characters that stand for themselves.
const NEEDS_A_LOOK = /[^ !#-%'-;=?-\ud7ff]/;
const NOT_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** Escapes an element's text. A carriage return becomes a reference, or a parser would turn it into a line feed. */
export function escapeText(text: string): string {
  return NEEDS_A_LOOK.test(text) ? escape(text, /[&<>\r]/g) : text;
}

/** Escapes an attribute's value, for double quotes. */
export function escapeAttribute(text: string): string {
  return NEEDS_A_LOOK.test(text) ? escape(text, /[&<>"\t\n\r]/g) : text;
}

/** Replaces what XML cannot carry. For diagnostics, which must get through, and never for data. */
export function toXmlText(text: string): string {
  return text.replace(new RegExp(NOT_XML, 'gu'), '\ufffd');
}

/** Cuts text into pieces of about a length, and never between the halves of a surrogate pair. */
export function* piecesOf(text: string, length: number): Iterable<string> {
  for (let start = 0, end; start < text.length; start = end) {
    end = start + length;
    if ((text.charCodeAt(end - 1) & 0xfc00) === 0xd800) end++;
    yield text.slice(start, end);
  }
}

/** Gives each piece of a long text to `use`, as its result is asked for. */
export function* escapeInPieces<Result>(
  text: string,
  length: number,
  use: (piece: string) => Result,
): Iterable<Result> {
  try {
    for (const piece of piecesOf(text, length)) yield use(piece);
  } catch (error) {
    // So that the error has the character's place in the whole text.
    checkCharacters(text);
    throw error;
  }
}

/** Throws on a character that XML cannot carry. */
export function checkCharacters(text: string): void {
  const illegal = NOT_XML.exec(text);
  if (illegal) {
    const code = illegal[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    throw new PhasewireError(
      'INVALID_CHARACTER',
      `XML cannot carry the character U+${code} (at index ${illegal.index}). Send such data as binary`,
    );
  }
}

function escape(text: string, special: RegExp): string {
  checkCharacters(text);
  return text.replace(special, (character) => REFERENCES[character] ?? character);
}
