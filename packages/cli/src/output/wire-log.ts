import { type Feature, type Interceptor, Phase } from '@phasewire/core';
import { messageOf, oneLine, shortName } from '@phasewire/core/internal';
import { formatEvent, logging } from '@phasewire/logging';

const MOST_SHOWN = 1024 * 1024;

/** Shows each message with its headers, as `logging()` does, and so with passwords masked. */
export function showWire(write: (text: string) => void, secretHeaders: readonly string[] = []): Feature {
  return logging({
    sink: (event) => write(formatEvent(event)),
    payloadSize: MOST_SHOWN,
    mask: { headers: secretHeaders },
  });
}

/** Writes a line for each request that a server has answered: its operation, its status, and why it was refused. */
export function showRequests(write: (text: string) => void): Feature {
  const note: Interceptor = {
    id: 'cli.show-requests',
    phase: Phase.RECEIVE,
    handleMessage({ exchange }) {
      const started = performance.now();
      exchange.onEnd(() => {
        const { method, target = '', operation, reply, fault, isCancelled } = exchange;
        // A query may hold a token.
        const path = shortName(target.replace(/\?(?!wsdl$).*/is, ''));
        const status = isCancelled ? 'cancelled' : (reply.status ?? 200);
        const words = [
          method,
          path,
          // A REST route without a name of its own is named by these two.
          operation?.name.startsWith(`${method} `) ? undefined : operation?.name,
          status,
          `${Math.round(performance.now() - started)} ms`,
        ];
        write(oneLine(words.filter(Boolean).join(' ') + (fault ? `: ${messageOf(fault)}` : '')));
      });
    },
  };
  return { name: 'show-requests', in: [note] };
}
