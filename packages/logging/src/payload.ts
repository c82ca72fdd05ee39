import { decodeText, parseMediaType } from '@phasewire/core';
import { decodeXml, parseXml } from '@phasewire/xml';
import type { Capture } from './capture.js';
import type { Masker } from './masking/masker.js';

const TEXT_TYPE = /^(text\/|$)|[/+](xml|json|x-ndjson|x-www-form-urlencoded|javascript|yaml)$/;
const BASE64 = /(?<![A-Za-z0-9+/])(?:[A-Za-z0-9+/]{60,}(?:&#13;|&#xD;)?\s*)+[A-Za-z0-9+/]*=*/g;
/** Shorter base64 is more likely an id or a digest than content. */
const SHORTEST_BINARY = 400;

/** The captured bytes as text for a log. Undefined if they are none, or binary. */
export function payloadOf(
  capture: Capture,
  contentType: string | undefined,
  { masker, indent }: { masker: Masker; indent: boolean },
): string | undefined {
  const { type, parameters } = parseMediaType(contentType);
  const { bytes } = capture;
  if (bytes.length === 0 || !TEXT_TYPE.test(type)) return undefined;
  const wasCut = capture.isTruncated || !capture.isWhole;
  const text = decode(bytes, parameters.get('charset'), { isXml: type.endsWith('xml'), wasCut });
  // Wide text that is not labelled so cannot be searched for secrets.
  if (text.includes('\0')) return undefined;
  const masked = masker
    .text(text, { wasCut, isForm: type.endsWith('urlencoded') })
    .replace(BASE64, (run) =>
      run.length < SHORTEST_BINARY || /^(.)\1*$/.test(run) ? run : `[${run.length} characters of base64]`,
    );
  return indent && type.endsWith('xml') && !wasCut ? indented(masked) : masked;
}

/** A cut may fall inside a character. Bytes that fit no charset are shown as Latin-1, in which names can still be found. */
function decode(
  bytes: Buffer,
  charset: string | undefined,
  { isXml, wasCut }: { isXml: boolean; wasCut: boolean },
): string {
  for (const dropped of wasCut ? [0, 1, 2, 3] : [0]) {
    try {
      return (isXml ? decodeXml : decodeText)(bytes.subarray(0, bytes.length - dropped), charset);
    } catch {
      // The next attempt, or the fallback, takes over.
    }
  }
  return bytes.toString('latin1');
}

function indented(xml: string): string {
  try {
    // Parsing turns character references into the characters themselves.
    return parseXml(xml)
      .toString({ indent: 2 })
      .replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, (character) => `&#${character.charCodeAt(0)};`);
  } catch {
    return xml;
  }
}
