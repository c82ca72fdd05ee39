import { parseMediaType } from '@phasewire/core';
import { decodeText, printable } from '@phasewire/core/internal';
import type { Masker } from '@phasewire/core/internal-masking';
import { parseXml } from '@phasewire/xml';
import { decodeXml } from '@phasewire/xml/internal';
import type { Capture } from './capture.js';

const TEXT_TYPE = /^(text\/|$)|[/+](xml|json|x-ndjson|x-www-form-urlencoded|javascript|yaml)$/;
const BASE64 = /(?<![A-Za-z0-9+/])(?:[A-Za-z0-9+/]{60,}(?:&#13;|&#xD;)?\s*)+[A-Za-z0-9+/]*=*/g;
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Shorter base64 is more likely an id or a digest than content. */
const SHORTEST_BINARY = 400;

/** The captured bytes as text for a log. Undefined if they are none, or binary. */
export function payloadOf(
  capture: Capture,
  contentType: string | undefined,
  { masker, pretty }: { masker: Masker; pretty: boolean },
): string | undefined {
  const { type, parameters } = parseMediaType(contentType);
  const { bytes } = capture;
  if (bytes.length === 0 || !TEXT_TYPE.test(type)) return undefined;
  const wasCut = capture.isTruncated || !capture.isWhole;
  const text = decode(bytes, parameters.get('charset'), { type, wasCut });
  // Wide text that is not labelled so cannot be searched for secrets.
  if (text === undefined || text.includes('\0')) return undefined;
  const masked = masker
    .text(text, { wasCut, isForm: type.endsWith('urlencoded') })
    .replace(BASE64, (run) =>
      run.length < SHORTEST_BINARY || /^(.)\1*$/.test(run) ? run : `[${run.length} characters of base64]`,
    );
  return pretty && type.endsWith('xml') && !wasCut ? indented(masked) : masked;
}

/** A cut may fall inside a character. Text that may have been misread is left out, since its names would be missed. */
function decode(
  bytes: Buffer,
  charset: string | undefined,
  { type, wasCut }: { type: string; wasCut: boolean },
): string | undefined {
  // Narrow text that is labelled as wide decodes to other characters, from which it can be had back.
  if (/^(utf.?(16|32)|ucs)/i.test(charset ?? '') && !bytes.includes(0)) return undefined;
  for (const dropped of wasCut ? [0, 1, 2, 3] : [0]) {
    try {
      return (type.endsWith('xml') ? decodeXml : decodeText)(
        bytes.subarray(0, bytes.length - dropped),
        charset,
      );
    } catch {
      // The next attempt, or the fallback, takes over.
    }
  }
  return type !== '' && /^(utf-?8|(us-)?ascii|)$/i.test(charset ?? '') ? decodeMixed(bytes) : undefined;
}

/** What is UTF-8 is read so, and any other byte as Latin-1, so that names are found in either. */
function decodeMixed(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(UTF8_SEQUENCE, (sequence) => Buffer.from(sequence, 'latin1').toString());
}

function indented(xml: string): string {
  try {
    // Parsing turns character references into the characters themselves.
    return printable(parseXml(xml).toString({ indent: 2 }));
  } catch {
    return xml;
  }
}
