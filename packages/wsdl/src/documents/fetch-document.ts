import { readFile } from 'node:fs/promises';
import {
  HeaderMap,
  type HeaderValues,
  type Limits,
  parseMediaType,
  PhasewireError,
  type Transport,
} from '@phasewire/core';
import { quote, readAll, shortName, toStream } from '@phasewire/core/internal';
import { adviceOnChallenge, decompressorFor, unzipReply } from '@phasewire/http/internal';

/** A document's content, and where it turned out to be. */
export interface Fetched {
  readonly url: URL;
  readonly content: string | Uint8Array;
  readonly charset?: string | undefined;
}

/** How documents are fetched. */
export interface Fetching {
  readonly transport: Transport;
  readonly limits: Limits;
  readonly signal: AbortSignal;
  /** They may hold credentials, so they go only to `origin`. */
  readonly headers: HeaderValues | undefined;
  readonly origin: string;
}

const MOST_REDIRECTS = 10;

/** Whether a URL is fetched over HTTP. */
export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** Reads a file, or gets a URL and follows its redirects. */
export async function fetchDocument(first: URL, fetching: Fetching): Promise<Fetched> {
  if (first.protocol === 'file:') {
    // A query leads to no other file, though `resolve` may give another document for it.
    const file = new URL(first);
    file.search = '';
    return { url: file, content: await readFile(file, { signal: fetching.signal }) };
  }
  let url = first;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    if (!isHttp(url)) {
      throw new PhasewireError('INVALID_ADDRESS', `${url.protocol} URLs are not supported here`);
    }
    const { status, headers, content } = await get(url, fetching);
    const location = headers.get('location');
    if (status >= 300 && status < 400 && location !== undefined) {
      url = new URL(location, url);
      continue;
    }
    const { type, parameters } = parseMediaType(headers.get('content-type'));
    const beginning = content.toString('utf8', 0, 200).trim();
    if (status === 200 && !/^<(!doctype )?html/i.test(beginning)) {
      return { url, content, charset: parameters.get('charset') };
    }
    throw new PhasewireError(
      'NOT_WSDL',
      `the server answered HTTP ${status} with ${shortName(type || 'no type')}: ${quote(beginning, 200)}${adviceOnChallenge(status, headers)}`,
      { status },
    );
  }
  throw new PhasewireError('NOT_WSDL', `the server redirected more than ${MOST_REDIRECTS} times`);
}

async function get(
  url: URL,
  fetching: Fetching,
): Promise<{ status: number; headers: HeaderMap; content: Buffer }> {
  const { transport, limits, signal } = fetching;
  const cleanUps: (() => unknown)[] = [];
  const headers = new HeaderMap(url.origin === fetching.origin ? fetching.headers : undefined);
  try {
    const request = { method: 'GET', url: url.href, headers, body: new Uint8Array() };
    const reply = await transport.send(request, {
      signal,
      limits,
      onEnd: (cleanUp) => cleanUps.push(cleanUp),
    });
    const [body, decompressor] = [toStream(reply.body), decompressorFor(reply.headers)];
    const content = await readAll(
      decompressor ? unzipReply(body, decompressor, fetching) : body,
      limits.bodySize,
    );
    return { ...reply, content };
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}
