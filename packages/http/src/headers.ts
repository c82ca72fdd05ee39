import { HeaderMap, PhasewireError } from '@phasewire/core';

/** The transport frames a message itself, so that a length is never stale. */
const FRAMING = /^(content-length|transfer-encoding)$/i;

/** Headers from Node's flat list of names and values. */
export function fromRawHeaders(raw: readonly string[]): HeaderMap {
  const headers = new HeaderMap();
  for (let index = 0; index < raw.length; index += 2) headers.append(raw[index] ?? '', raw[index + 1] ?? '');
  return headers;
}

/** Headers as Node and undici take them, with the length of the body where it is known. */
export function toOutgoingHeaders(
  headers: HeaderMap,
  size: number | undefined,
  leftOut = FRAMING,
): Record<string, string | string[]> {
  const outgoing: Record<string, string | string[]> = {};
  for (const [name, value] of headers) {
    if (leftOut.test(name)) continue;
    if (/[\u0100-\uffff]/.test(value)) {
      throw new PhasewireError(
        'INVALID_HEADER',
        `The HTTP header ${name} can hold only Latin-1. Percent-encode its value`,
      );
    }
    outgoing[name] = Object.hasOwn(outgoing, name) ? [...headers.getAll(name)] : value;
  }
  if (size !== undefined) outgoing['Content-Length'] = String(size);
  return outgoing;
}

/** The Content-Length, where there is a valid one. */
export function contentLength(headers: HeaderMap): number | undefined {
  const length = headers.get('content-length');
  return length !== undefined && /^\d+$/.test(length) ? Number(length) : undefined;
}
