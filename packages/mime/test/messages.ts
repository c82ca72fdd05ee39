// Messages and readers for the tests of this package.
import { Readable } from 'node:stream';
import { readMultipart } from '@phasewire/mime';
import { afterTest } from '../../../test/support/index.js';

export const TYPE = 'multipart/related; boundary=b';

/** A message with the boundary `b`, of parts given by id. */
export const message = (parts) =>
  `${Object.entries(parts)
    .map(([id, content]) => `--b\r\nContent-ID: <${id}>\r\n\r\n${content}\r\n`)
    .join('')}--b--\r\n`;

/** Latin-1 text as a stream, in chunks whose sizes go round `sizes`. */
export async function* chunked(text, sizes = [Infinity]) {
  const bytes = Buffer.from(text, 'latin1');
  for (let start = 0, turn = 0; start < bytes.length; turn++) {
    yield bytes.subarray(start, (start += sizes[turn % sizes.length]));
  }
}

/** A stream that gives some text and then stays silent. */
export function stalled(text) {
  const stream = new Readable({ read() {} });
  stream.push(text);
  return stream;
}

/** A reader that is closed when the test ends. */
export async function open(source, options = {}) {
  const stream = typeof source === 'string' ? chunked(source) : source;
  const reader = await readMultipart(stream, { contentType: TYPE, ...options });
  afterTest(() => reader.close());
  return reader;
}

/** The content of each part, read in wire order. */
export async function contents(source, options) {
  const all = [];
  for await (const part of (await open(source, options)).attachments) {
    all.push((await part.bytes()).toString('latin1'));
  }
  return all;
}
