import { promisify } from 'node:util';
import {
  type ByteStream,
  type Feature,
  type HeaderMap,
  type Interceptor,
  Phase,
  reportDeviation,
} from '@phasewire/core';
import { checkOptions } from '@phasewire/core/internal';
import { zlib } from '../built-ins.js';
import { decompressorFor, through, unzip, unzipReply } from '../unzip.js';

const RAW_DEFLATE = {
  kind: 'read',
  path: '',
  found: "the reply's Content-Encoding is deflate, and its body has no zlib header",
  done: 'read as raw deflate',
} as const;

/** Unzips an inbound body as it is read. Every binding has it. */
export const decompress: Interceptor = {
  id: 'http.decompress',
  phase: Phase.PRE_STREAM,
  handleMessage(message) {
    const { headers, body, exchange } = message;
    let decompressor;
    try {
      decompressor = decompressorFor(headers);
    } catch (error) {
      throw message.refusal(error);
    }
    if (!decompressor) return;
    headers.delete('content-encoding');
    body.replace(
      exchange.side === 'server'
        ? unzip(body.take(), decompressor, exchange)
        : unzipReply(body.take(), decompressor, exchange, () => reportDeviation(exchange, RAW_DEFLATE)),
    );
  },
};

/** When `gzip()` compresses. */
export interface GzipOptions {
  /** Bodies of fewer bytes go as they are. 1024 unless given. */
  readonly threshold?: number | undefined;
  /** Whether a client compresses its requests, which not every server can read. True unless given. */
  readonly requests?: boolean | undefined;
  /** Whether multipart messages are compressed too. Their parts often are already, so it is false unless given. */
  readonly multipart?: boolean | undefined;
}

/** Compresses what is sent: a server's replies where the client accepts it, and a client's requests. */
export function gzip(options: GzipOptions = {}): Feature {
  checkOptions('gzip()', options, ['threshold', 'requests', 'multipart']);
  const { threshold = 1024, requests = true, multipart = false } = options;
  const compress: Interceptor = {
    id: 'http.compress',
    phase: Phase.POST_STREAM,
    handleMessage({ exchange, headers, body }) {
      const isServer = exchange.side === 'server';
      if (isServer) headers.append('Vary', 'Accept-Encoding');
      else if (!headers.has('accept-encoding')) headers.set('Accept-Encoding', 'gzip');
      const isWanted = isServer ? acceptsGzip(exchange.request.headers.get('accept-encoding')) : requests;
      if (!isWanted || !body.exists || (body.size ?? Infinity) < threshold || mustStayAsItIs(headers)) {
        return undefined;
      }
      if (!multipart && headers.get('content-type')?.startsWith('multipart/')) return undefined;
      headers.set('Content-Encoding', 'gzip');
      if (body.buffered) {
        return promisify(zlib().gzip)(body.buffered).then((bytes) => {
          body.replace(bytes);
        });
      }
      body.replace(zip(body.take()));
      return undefined;
    },
  };
  return { name: 'gzip', out: [compress], outFault: [compress] };
}

/** A range counts the bytes as they are (RFC 9110, 14.1.2). */
function mustStayAsItIs(headers: HeaderMap): boolean {
  return (
    headers.has('content-encoding') ||
    headers.has('content-range') ||
    /\bno-transform\b/i.test(headers.get('cache-control') ?? '')
  );
}

/** Flushes each chunk, so that a stream still leaves as it is produced. */
async function* zip(source: ByteStream): ByteStream {
  yield* through(source, zlib().createGzip({ flush: zlib().constants.Z_SYNC_FLUSH }));
}

function acceptsGzip(header = ''): boolean {
  const codings = header
    .toLowerCase()
    .split(',')
    .map((coding) => coding.replace(/\s/g, ''));
  const entry =
    codings.find((coding) => /^(x-)?gzip(;|$)/.test(coding)) ??
    codings.find((coding) => coding.startsWith('*'));
  return entry !== undefined && !/;q=0(\.0*)?$/.test(entry);
}
