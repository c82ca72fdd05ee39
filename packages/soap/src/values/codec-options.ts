import { randomUUID } from 'node:crypto';
import { type Attachment, Key, type Message } from '@phasewire/core';
import { MemoryMeter, readAll, runInSlices, untilAborted, type Work } from '@phasewire/core/internal';
import type { BinaryHandling } from '@phasewire/schema';
import { type DecodeOptions, Encoding } from '@phasewire/schema/internal';
import type { XmlWriter } from '@phasewire/xml';
import { CodecWriter } from '@phasewire/xml/internal';
import { SETTINGS } from '../settings.js';
import type { Written } from '../envelope/written-envelope.js';

/** On a message, from a feature such as `mtom()`: how its binary values travel other than inline. */
export const BinaryValues = new Key<BinaryHandling>('BinaryValues');

/** A meter for what is made of a message. */
export function meterOf({ exchange }: Message): MemoryMeter {
  return new MemoryMeter(exchange.limits, exchange);
}

/** How the values of a message are decoded. */
export function decodeOptions(message: Message): DecodeOptions {
  const { validation, contract } = message.require(SETTINGS);
  const binary = { blame: (error: unknown) => message.refusal(error), ...message.get(BinaryValues) };
  return { findType: contract?.findType, binary, meter: meterOf(message), ...validation };
}

/** Runs an encoder for a message, and gives its XML to `use`. It waits only if the XML is long, or inline content must be loaded. */
export function encode(
  message: Message,
  write: (encoding: Encoding) => Work,
  use: (xml: Written) => Promise<void> | void,
): Promise<void> | void {
  const writer = new CodecWriter();
  const handling = message.get(BinaryValues);
  const pending: Attachment[] = [];
  let placeholder: string | undefined;
  const writeElement = (attachment: Attachment, target: XmlWriter): boolean => {
    if (handling?.writeElement?.(attachment, target)) return true;
    if (attachment.buffered) return false;
    if (!attachment.isRepeatable) message.exchange.onEnd(() => attachment.dispose());
    pending.push(attachment);
    target.text((placeholder ??= randomUUID()));
    return true;
  };
  const encoding = new Encoding(writer, {
    findType: message.require(SETTINGS).contract?.findType,
    binary: { attach: handling?.attach, writeElement },
    meter: meterOf(message),
  });
  return runInSlices(write(encoding), message.exchange, () =>
    placeholder === undefined
      ? use(writer.chunks)
      : inline(writer.toString().split(placeholder), pending, message).then(use),
  );
}

/** Puts the base64 of each attachment between two pieces of XML. Together they must fit an envelope. */
async function inline(
  pieces: readonly string[],
  attachments: readonly Attachment[],
  { exchange }: Message,
): Promise<Written> {
  const loaded = new Map<Attachment, string>();
  const what = 'The size of binary content that is sent inline, without mtom(),';
  let room = exchange.limits.bodySize;
  for (const attachment of new Set(attachments)) {
    const content = {
      size: attachment.size,
      [Symbol.asyncIterator]: () => untilAborted(attachment, exchange.signal)[Symbol.asyncIterator](),
    };
    const bytes = await readAll(content, room, what);
    room -= bytes.length;
    loaded.set(attachment, bytes.toString('base64'));
  }
  const fillings = attachments.map((attachment) => loaded.get(attachment));
  return pieces.map((piece, index) => Buffer.from(piece + (fillings[index] ?? '')));
}
