import { type Message, PlaintextObserver } from '@phasewire/core';
import { MemoryMeter, resultOf } from '@phasewire/core/internal';
import { envelopeText } from '@phasewire/soap/internal';

/** Gives a message's envelope to its exchange's observer, if it has one. Where there is no room for that, the message goes on. */
export async function showPlaintext(message: Message): Promise<void> {
  const { exchange, direction } = message;
  const observe = exchange.get(PlaintextObserver);
  if (!observe) return;
  const meter = new MemoryMeter(exchange.limits, exchange, true);
  const text = await resultOf(envelopeText(message, meter), exchange).catch((error: unknown) => {
    if (exchange.isCancelled) throw error;
    exchange.report(error);
    return undefined;
  });
  if (text !== undefined) observe(direction, text);
  meter.release();
}
