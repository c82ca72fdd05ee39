import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createInflateRaw, createUnzip } from 'node:zlib';
import { type Attachment, type HeaderMap, type Limits, PhasewireError, quote } from '@phasewire/core';

/** Some partners put their charset in Content-Encoding. */
const NO_CODING = /^(|identity|none|utf-?8)$/;

/** A body without its Content-Encoding. It takes what a client takes. */
export function unzipped(
  body: Attachment,
  headers: HeaderMap,
  limits: Limits,
): Uint8Array | AsyncIterable<Uint8Array> {
  const coding = (headers.get('content-encoding') ?? '')
    .split(',')
    .map((name) => name.trim().toLowerCase())
    .filter((name) => !NO_CODING.test(name))
    .join(', ');
  if (coding === '') return body.buffered ?? body;
  if (/^((x-)?gzip|deflate|br)$/.test(coding)) return unzip(body, coding, limits);
  throw new PhasewireError(
    'UNSUPPORTED_ENCODING',
    `A recording cannot undo the Content-Encoding ${quote(coding)}. Use gzip, deflate or br`,
  );
}

async function* unzip(body: Attachment, coding: string, limits: Limits): AsyncIterable<Uint8Array> {
  let room = limits.bodySize + (body.size ?? 0) * limits.unzipRatio;
  // The loop gets the failure.
  const chunks = pipeline(body.stream(), await decompressorOf(body, coding), () => undefined);
  try {
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      if ((room -= chunk.length) < 0) break;
      yield chunk;
    }
  } catch (cause) {
    throw new PhasewireError('MALFORMED_ENCODING', `The body cannot be unzipped as ${coding}`, { cause });
  }
  if (room < 0) {
    const problem = `The body grows over ${limits.unzipRatio} times when unzipped. Raise limits.unzipRatio`;
    throw new PhasewireError('LIMIT_EXCEEDED', problem);
  }
}

/** Old IIS and others send `deflate` without its zlib header (RFC 9110, 8.4.1.2; RFC 1950, 2.2). */
async function decompressorOf(body: Attachment, coding: string): Promise<Transform> {
  if (coding === 'br') return createBrotliDecompress();
  if (coding !== 'deflate') return createUnzip();
  let start = Buffer.alloc(0);
  for await (const chunk of body) if ((start = Buffer.concat([start, chunk])).length >= 2) break;
  const header = start.length >= 2 ? start.readUInt16BE() : 0;
  return (header & 0x8f00) === 0x0800 && header % 31 === 0 ? createUnzip() : createInflateRaw();
}
