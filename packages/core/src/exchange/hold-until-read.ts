import { PhasewireError } from '../failures/errors.js';
import type { Exchange } from '../model.js';
import { startTimer } from '../runtime/timer.js';

/** What keeps a client's exchange open while its caller reads. */
export interface ReadingHold {
  /** Says that the caller is still reading. */
  touch(): void;
  release(): void;
}

/** Holds an exchange for a reply that streams to the caller, and cancels it if the caller leaves that lying. */
export function holdUntilRead(exchange: Exchange, isWaitingForPeer?: () => boolean): ReadingHold {
  const { idleTimeout } = exchange.limits;
  const release = exchange.hold();
  const timer = startTimer(idleTimeout, () => {
    const problem = `The reply's content lay unread for ${idleTimeout} ms (limits.idleTimeout). Read it, or keep() it`;
    if (isWaitingForPeer?.()) timer.refresh();
    else exchange.cancel(new PhasewireError('TIMEOUT', problem));
  }).unref();
  exchange.onEnd(() => clearTimeout(timer));
  return {
    touch: () => timer.refresh(),
    release() {
      clearTimeout(timer);
      release();
    },
  };
}
