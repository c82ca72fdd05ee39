import { type Exchange, parseMediaType } from '@phasewire/core';
import { INBOUND } from './unpack.js';

const XOP = 'application/xop+xml';

/** Whether a request shows that its sender reads MTOM. A wildcard does not: CXF sends one with MTOM switched off. */
export function peerReadsMtom(exchange: Exchange): boolean {
  if (exchange.side === 'client') return true;
  const rootType = exchange.get(INBOUND)?.reader.mediaType.parameters.get('type');
  if (parseMediaType(rootType).type === XOP) return true;
  return (exchange.request.headers.get('accept') ?? '').split(',').some((range) => {
    const { type, parameters } = parseMediaType(range);
    return (type === XOP || type === 'multipart/related') && Number(parameters.get('q') ?? 1) > 0;
  });
}
