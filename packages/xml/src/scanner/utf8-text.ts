/** Up to this many bytes, a loop decodes text more quickly than a call into the runtime. */
const SHORT_TEXT = 48;

/** A list of each length, since `fromCharCode` takes a whole one and changing a length is slow. */
const lists = Array.from({ length: SHORT_TEXT + 1 }, (_, length) => new Array<number>(length).fill(0));

/** The text of some valid UTF-8. */
export function utf8Text(bytes: Buffer, start: number, end: number): string {
  const text = end - start <= SHORT_TEXT ? shortText(bytes, start, end) : undefined;
  return text ?? bytes.toString('utf8', start, end);
}

/** It leaves characters beyond the basic plane to the runtime. */
function shortText(bytes: Buffer, start: number, end: number): string | undefined {
  let length = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] ?? 0;
    if (byte >= 0xf0) return undefined;
    if ((byte & 0xc0) !== 0x80) length++;
  }
  const units = lists[length] ?? [];
  for (let index = 0, at = start; index < length; index++) {
    const byte = bytes[at++] ?? 0;
    if (byte < 0x80) units[index] = byte;
    else if (byte < 0xe0) units[index] = ((byte & 0x1f) << 6) | ((bytes[at++] ?? 0) & 0x3f);
    else {
      units[index] = ((byte & 0xf) << 12) | (((bytes[at++] ?? 0) & 0x3f) << 6) | ((bytes[at++] ?? 0) & 0x3f);
    }
  }
  return String.fromCharCode(...units);
}
