import type { Exchange } from '@phasewire/core';
import { pauseIfDue } from '@phasewire/core/internal';

const SIZE = 48 * 1024;

/** Waits for the next turn of the event loop, if long work has used this one up. */
export async function giveWay(exchange?: Exchange): Promise<void> {
  await pauseIfDue();
  if (exchange?.isCancelled) exchange.signal.throwIfAborted();
}

/** Content in small chunks, between which other requests are served. None is empty. */
export async function* slicesOf(
  content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  exchange?: Exchange,
): AsyncIterable<Uint8Array> {
  for await (const chunk of content) {
    if (chunk.length === 0) await giveWay(exchange);
    for (let start = 0; start < chunk.length; start += SIZE) {
      yield chunk.subarray(start, start + SIZE);
      await giveWay(exchange);
    }
  }
}
