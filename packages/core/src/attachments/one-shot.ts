import { Key } from '../settings/context.js';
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
