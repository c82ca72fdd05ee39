import { Key } from '../settings/context.js';
import { PhasewireError } from '../failures/errors.js';
import type { Exchange } from '../model.js';
import type { Attachment } from './attachment.js';

/** Content of an outbound message that can be read once. */
export interface OneShot {
  /** Whether some of it has been read, or it has been closed. */
  isSpent(): boolean;
  close(): unknown;
}

/** What keeps such content open from one attempt of a call to the next. */
export interface Sources {
  keepOpen(source: OneShot): void;
}

/** On a client's exchange. */
export const CALL_SOURCES = new Key<Sources>('sources of a call');

/** Closes content when nothing can send it any longer: at the end of a server's exchange, or of a call's last attempt. */
export function closeAfterSending(exchange: Pick<Exchange, 'get' | 'onEnd'>, source: OneShot): void {
  const sources = exchange.get(CALL_SOURCES);
  if (sources) sources.keepOpen(source);
  else exchange.onEnd(() => source.close());
}

/** Like `closeAfterSending`, for an attachment. One that can be read again is its owner's to dispose of. */
export function disposeAfterSending(exchange: Pick<Exchange, 'get' | 'onEnd'>, attachment: Attachment): void {
  if (attachment.isRepeatable) return;
  closeAfterSending(exchange, {
    isSpent: () => attachment.isSpent,
    close: () => attachment.isRepeatable || attachment.dispose(),
  });
}

/** Like `disposeAfterSending`, for what each attempt makes anew. Only its originals say whether there can be another. */
export function disposeOfCopy(exchange: Pick<Exchange, 'get' | 'onEnd'>, copy: Attachment): void {
  if (copy.isRepeatable) return;
  closeAfterSending(exchange, {
    isSpent: () => false,
    async close() {
      try {
        if (!copy.isRepeatable) await copy.dispose();
      } catch (error) {
        // A later attempt has read the original.
        if (!(error instanceof PhasewireError && error.code === 'ALREADY_READ')) throw error;
      }
    },
  });
}
