import { randomUUID } from 'node:crypto';
import { type Attachment, Key, type Message } from '@phasewire/core';
import { readAll, untilAborted } from '@phasewire/core/internal';
import type { BinaryHandling } from '@phasewire/schema';
import type { DecodeOptions, EncodeOptions } from '@phasewire/schema/internal';
import { XmlWriter } from '@phasewire/xml';
import { SETTINGS } from '../settings.js';
import type { Written } from '../envelope/written-envelope.js';

/** On a message, from a feature such as `mtom()`: how its binary values travel other than inline. */
export const BinaryValues = new Key<BinaryHandling>('BinaryValues');

/** How the values of a message are decoded. */
export function decodeOptions(message: Message): DecodeOptions {
  const { validation, contract } = message.require(SETTINGS);
  const binary = { blame: (error: unknown) => message.refusal(error), ...message.get(BinaryValues) };
  return { findType: contract?.findType, binary, ...validation };
}

/** Runs an encoder for a message, and gives its XML to `use`. It waits only if inline content must be loaded. */
export function encode(
  message: Message,
  write: (writer: XmlWriter, options: EncodeOptions) => void,
  use: (xml: Written) => void,
): Promise<void> | undefined {
  const writer = new XmlWriter();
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
  write(writer, {
    findType: message.require(SETTINGS).contract?.findType,
    binary: { attach: handling?.attach, writeElement },
  });
  if (placeholder !== undefined) {
    return inline(writer.toString().split(placeholder), pending, message).then(use);
  }
  use(writer.chunks);
  return undefined;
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
