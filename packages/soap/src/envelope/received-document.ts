// What partners do to an envelope before it is even XML: the wrong charset in a header, and text around it.
import { isAscii, isUtf8 } from 'node:buffer';
import { type Deviation, type Message, PhasewireError, reportDeviation } from '@phasewire/core';
import { charsetByMark, quote, strictDecoder, type Work } from '@phasewire/core/internal';
import { declaredCharset } from '@phasewire/xml/internal';
import { SETTINGS } from '../settings.js';
import type { Origin } from './parsed-envelope.js';

/** How far from either end of a body the envelope is looked for. */
const REACH = 64 * 1024;

/** Notes a deviation. */
export type Report = (deviation: Deviation) => void;

/** How to read the bytes of a message, after mending what its `validation` allows. */
export function* originOf(
  message: Message,
  bytes: Buffer,
  labelled: string | undefined,
  blame: Origin['blame'],
  report: Report = (deviation) => reportDeviation(message.exchange, deviation),
): Work<Origin> {
  const { exchange } = message;
  const { irregular, unreadable } = message.require(SETTINGS).validation;
  const document = unreadable === 'skip' ? withoutSurroundings(bytes, report) : bytes;
  if (irregular !== 'read') {
    return { document, options: { charset: labelled, exchange }, onIrregular: undefined, blame };
  }
  const charset = labelled === undefined ? undefined : yield* mendedCharset(document, labelled, report);
  return { document, options: { charset, exchange }, onIrregular: noteIrregular(message), blame };
}

/** Notes each character that XML forbids as a deviation. */
export function noteIrregular({ exchange }: Message): NonNullable<Origin['onIrregular']> {
  return (found) =>
    reportDeviation(exchange, { kind: 'read', path: '', found, done: 'read as that character' });
}

/** The charset that some bytes are in. One that is not that of their label is reported. */
export function* mendedCharset(bytes: Buffer, labelled: string, report: Report): Work<string> {
  const charset = yield* trueCharset(bytes, labelled);
  if (charset !== labelled) {
    const found = `the bytes are not ${quote(labelled)}, as the Content-Type says`;
    report({ kind: 'read', path: '', found, done: `read as ${charset}` });
  }
  return charset;
}

/** A sentence that shows the text around an envelope, such as a script's notice, and names the way out. */
export function adviceOnSurroundings(bytes: Buffer): string | undefined {
  const [stray] = surroundingsOf(bytes).strays;
  return (
    stray &&
    `${stray.replace(/^t/, 'T')}. validation: 'lenient' passes over it, and editWireText() can remove it`
  );
}

/** The envelope among other text. Where the bytes are only its beginning, nothing in them is taken for its end. */
export function withoutSurroundings(bytes: Buffer, report: Report, isBeginning = false): Buffer {
  const { start, end, strays } = surroundingsOf(bytes, isBeginning);
  for (const found of strays) report({ kind: 'skipped', path: '', found, done: 'skipped' });
  return strays.length > 0 ? bytes.subarray(start, end) : bytes;
}

/** Where a document is among other text, and that text. What XML allows around a root is part of the document. */
function surroundingsOf(
  bytes: Buffer,
  isBeginning = false,
): { start: number; end: number; strays: string[] } {
  const head = bytes.toString('latin1', 0, REACH);
  const tailStart = Math.max(0, bytes.length - REACH);
  const envelope = /<(?:[^\s<>:]+:)?Envelope[\s>/]/.exec(head)?.index;
  const closing = [
    ...bytes.toString('latin1', tailStart).matchAll(/<\/(?:[^\s<>:]{1,100}:)?Envelope\s*>/g),
  ].at(-1);
  const isPage = /^\s*(<\?xml[^>]*>\s*)?<(!doctype\s+)?html/i.test(head);
  if (envelope === undefined || isPage) return { start: 0, end: bytes.length, strays: [] };
  const declaration = head.lastIndexOf('<?xml ', envelope);
  const start = declaration >= 0 && isMisc(head.slice(declaration, envelope)) ? declaration : envelope;
  const end = closing && !isBeginning ? tailStart + closing.index + closing[0].length : bytes.length;
  const sides = { before: bytes.toString('utf8', 0, start), after: bytes.toString('utf8', end) };
  const strays = Object.entries(sides)
    .filter(([, text]) => !isMisc(text))
    .map(
      ([side, text]) => `there is text ${side} the envelope: ${quote(text.trim().replace(/\s+/g, ' '), 300)}`,
    );
  return { start, end, strays };
}

/** Whether text is only what XML allows outside a root. A DOCTYPE counts, so that it is still refused. */
function isMisc(text: string): boolean {
  return text.includes('<!DOCTYPE') || text.replace(/<\?[^<]*?\?>|<!--[^<]*?-->/g, '').trim() === '';
}

/** A web server adds a charset of its own. Where the bytes contradict it and fit their declaration, only that can be right. */
function* trueCharset(bytes: Buffer, labelled: string): Work<string> {
  if (charsetByMark(bytes).start > 0 || bytes[0] === 0 || bytes[1] === 0) return labelled;
  const isUtf8Label = /^utf-?8$/i.test(labelled);
  if (isUtf8Label && isUtf8(bytes)) return labelled;
  const declared = declaredCharset(bytes.toString('latin1', 0, 1024));
  const isWide = (charset: string): boolean => /^(utf-?(16|32)|unicode|ucs)/i.test(charset);
  if (declared === undefined || isWide(declared)) {
    return isWide(labelled) && isUtf8(bytes) ? 'UTF-8' : labelled;
  }
  if (declared.toLowerCase() === labelled.toLowerCase()) return labelled;
  // Text in any other charset is next to never valid UTF-8 by chance.
  if (/^utf-?8$/i.test(declared) && !isAscii(bytes) && isUtf8(bytes)) return declared;
  const isContradicted = isUtf8Label || isWide(labelled) || !(yield* fits(bytes, labelled));
  return isContradicted && (yield* fits(bytes, declared)) ? declared : labelled;
}

function* fits(bytes: Buffer, charset: string): Work<boolean> {
  try {
    const decode = strictDecoder(charset);
    for (let at = 0; at < bytes.length; at += REACH) {
      decode(bytes.subarray(at, at + REACH), at + REACH >= bytes.length);
      yield;
    }
    return true;
  } catch (error) {
    if (error instanceof PhasewireError) return false;
    throw error;
  }
}
