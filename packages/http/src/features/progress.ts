import { type ByteStream, type Direction, type Feature, type Interceptor, Phase } from '@phasewire/core';

/** How much of a message's body has crossed the wire. */
export interface Progress {
  readonly direction: Direction;
  readonly bytes: number;
  /** Undefined for a body of unknown length. */
  readonly total: number | undefined;
}

/** A body that is in memory is sent in pieces of this size, so that there is something to follow. */
const PIECE = 64 * 1024;

/** Reports the bytes of each body as they are sent and as they are read, MIME framing included. */
export function progress(report: (progress: Progress) => void): Feature {
  const handleMessage: Interceptor['handleMessage'] = ({ body, direction }) => {
    if (body.exists) body.replace(counted(body.take(), direction, report));
  };
  const outbound = [
    {
      id: 'http.progress',
      phase: Phase.SEND,
      before: ['core.send'],
      after: ['http.fixed-length'],
      handleMessage,
    },
  ];
  return {
    name: 'progress',
    in: [{ id: 'http.progress', phase: Phase.RECEIVE, handleMessage }],
    out: outbound,
    outFault: outbound,
  };
}

function counted(source: ByteStream, direction: Direction, report: (progress: Progress) => void): ByteStream {
  const total = source.size;
  return {
    size: total,
    async *[Symbol.asyncIterator]() {
      let bytes = 0;
      for await (const chunk of source) {
        for (let start = 0; start < chunk.length; start += PIECE) {
          const piece = chunk.subarray(start, start + PIECE);
          bytes += piece.length;
          report({ direction, bytes, total });
          yield piece;
        }
      }
    },
  };
}
