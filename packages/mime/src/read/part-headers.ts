import { isUtf8 } from 'node:buffer';
import { HeaderMap } from '@phasewire/core';
import { limitExceeded, quote } from '@phasewire/core/internal';
import { malformed } from './errors.js';
import type { Input } from './input.js';

const FIELD = /^([!#$%&'*+.^_`|~0-9A-Za-z-]+)[ \t]*:/;

/**
 * Reads headers through their blank line. They may be folded or absent. `isDelimiter` finds the end of a part that
 * has no blank line and no content. The result is undefined if the stream ends with nothing but white space.
 */
export async function readHeaders(
  input: Input,
  limit: number,
  isDelimiter: (line: string) => boolean,
): Promise<HeaderMap | undefined> {
  const fields: [name: string, value: string][] = [];
  for (let size = 0; ;) {
    const bytes = await input.peekLine(limit - size);
    const line = bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1', 0, limit + 1);
    const name = FIELD.exec(line)?.[1];
    const last = fields.at(-1);
    if (!last && !line.endsWith('\n') && input.ended && line.trim() === '') return undefined;
    const isBlank = /^[ \t]*\r?\n$/.test(line);
    // Content may follow the delimiter at once.
    if (isDelimiter(line) || (!last && !isBlank && name === undefined)) break;
    size += input.take(bytes.length).length;
    if (size > limit) throw limitExceeded("The size of a part's headers", 'partHeaderSize', limit);
    if (!line.endsWith('\n')) throw malformed("is cut off inside a part's headers");
    if (isBlank) break;
    if (name !== undefined) fields.push([name, line.slice(line.indexOf(':') + 1).trimEnd()]);
    else if (last && /^[ \t]/.test(line)) last[1] += line.trimEnd();
    else throw malformed(`has ${quote(line.trimEnd())} where a header or a blank line should be`);
  }
  const headers = new HeaderMap();
  for (const [name, value] of fields) headers.append(name, value.trimStart());
  return headers;
}
