// The bytes that mean something in XML, and tables that say what each byte is in each place.

const TAB = 0x09;
export const LINE_FEED = 0x0a;
export const CARRIAGE_RETURN = 0x0d;
export const SPACE = 0x20;
export const EXCLAMATION = 0x21;
export const QUOTE = 0x22;
export const HASH = 0x23;
export const AMPERSAND = 0x26;
export const APOSTROPHE = 0x27;
export const HYPHEN = 0x2d;
export const SLASH = 0x2f;
export const SEMICOLON = 0x3b;
export const LESS = 0x3c;
export const EQUALS = 0x3d;
export const GREATER = 0x3e;
export const QUESTION = 0x3f;
export const OPEN_BRACKET = 0x5b;
export const CLOSE_BRACKET = 0x5d;

/** An ASCII character that stands for itself. */
export const PLAIN = 0;
/** It may end the run of characters. */
export const STOP = 1;
/** A byte of a character beyond ASCII. */
export const WIDE = 2;
/** White space that becomes a line feed or a space. */
export const NORMALIZED = 4;
/** The start of a reference. */
export const REFERENCE = 8;
/** A control character, which XML cannot carry. */
export const FORBIDDEN = 16;

/** What each byte is in a run of characters that ends at one of `stops`. */
export function tableOf(stops: string, { references = false, normalized = '\r' } = {}): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => {
    const character = String.fromCharCode(byte);
    if (stops.includes(character)) return STOP;
    if (normalized.includes(character)) return NORMALIZED;
    if (byte === AMPERSAND && references) return REFERENCE;
    if (byte < SPACE) return isSpace(byte) ? PLAIN : FORBIDDEN;
    return byte < 0x80 ? PLAIN : WIDE;
  });
}

/** XML 1.0, production 3. */
export function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === LINE_FEED || byte === CARRIAGE_RETURN || byte === TAB);
}

/** Whether a byte of UTF-8 is not the first of its character. */
export function continuesCharacter(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** Whether the bytes from a place on are the expected ones. */
export function startsWith(bytes: Uint8Array, at: number, expected: readonly number[]): boolean {
  if (at + expected.length > bytes.length) return false;
  for (let index = 0; index < expected.length; index++) {
    if (bytes[at + index] !== expected[index]) return false;
  }
  return true;
}

/** The bytes of some text, for `startsWith`. */
export function bytesOf(text: string): number[] {
  return [...Buffer.from(text)];
}
