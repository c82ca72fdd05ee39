import { type Attachment, Key, type Message } from '@phasewire/core';
import {
  joinChunks,
  MemoryMeter,
  noteDeviation,
  readAll,
  resultOf,
  runInSlices,
  untilAborted,
  uniqueId,
  type Work,
} from '@phasewire/core/internal';
import type { BinaryHandling } from '@phasewire/schema';
import { type DecodeOptions, Encoding } from '@phasewire/schema/internal';
import type { XmlWriter } from '@phasewire/xml';
import { CodecWriter } from '@phasewire/xml/internal';
import { SETTINGS } from '../settings.js';
import type { Written } from '../envelope/written-envelope.js';

/** On a message, from a feature such as `mtom()`: how its binary values travel other than inline. */
export const BinaryValues = new Key<BinaryHandling>('BinaryValues');

/** The bytes that become base64 between two pauses: a multiple of three. */
const PIECE = 48 * 1024;

/** A meter for what is made of a message. */
export function meterOf({ exchange }: Message): MemoryMeter {
  return new MemoryMeter(exchange.limits, exchange);
}

/** How the values of a message are decoded. */
export function decodeOptions(message: Message): DecodeOptions {
  const { validation, contract } = message.require(SETTINGS);
  const binary = { blame: (error: unknown) => message.refusal(error), ...message.get(BinaryValues) };
  const onDeviation: DecodeOptions['onDeviation'] = (kind, describe) =>
    noteDeviation(message.exchange, kind, describe);
  return { findType: contract?.findType, binary, meter: meterOf(message), onDeviation, ...validation };
}

/** Runs an encoder for a message, and gives its XML to `use`. It waits only if the XML is long, or inline content must be loaded. */
export function encode(
  message: Message,
  write: (encoding: Encoding) => Work,
  use: (xml: Written) => Promise<void> | void,
): Promise<void> | void {
  const { contract, omitRequired } = message.require(SETTINGS);
  const writer = new CodecWriter();
  const meter = meterOf(message);
  const handling = message.get(BinaryValues);
  const pending: Attachment[] = [];
  let placeholder: string | undefined;
  const writeElement = (attachment: Attachment, target: XmlWriter): boolean => {
    if (handling?.writeElement?.(attachment, target)) return true;
    if (attachment.buffered) {
      // A peer can refer to one part any number of times.
      meter.take(attachment.buffered.length);
      return false;
    }
    if (!attachment.isRepeatable) message.exchange.onEnd(() => attachment.dispose());
    pending.push(attachment);
    target.text((placeholder ??= uniqueId()));
    return true;
  };
  const encoding = new Encoding(writer, {
    findType: contract?.findType,
    omitRequired,
    binary: { attach: handling?.attach, writeElement },
    meter,
  });
  return runInSlices(write(encoding), message.exchange, () =>
    placeholder === undefined
      ? use(writer.chunks)
      : inline(writer.chunks, placeholder, pending, message).then(use),
  );
}

/** Puts the base64 of each attachment in the place of a placeholder. Together they must fit an envelope. */
async function inline(
  xml: Written,
  placeholder: string,
  attachments: readonly Attachment[],
  message: Message,
): Promise<Written> {
  const { exchange } = message;
  const loaded = new Map<Attachment, Written>();
  const what = 'The size of binary content that is sent inline, without mtom(),';
  let room = exchange.limits.bodySize;
  for (const attachment of new Set(attachments)) {
    const content = {
      size: attachment.size,
      [Symbol.asyncIterator]: () => untilAborted(attachment, exchange.signal)[Symbol.asyncIterator](),
    };
    const bytes = await readAll(content, room, what);
    room -= bytes.length;
    loaded.set(attachment, await resultOf(base64Of(bytes), exchange));
  }
  const fillings = attachments.map((attachment) => loaded.get(attachment) ?? []);
  return resultOf(fill(xml, placeholder, fillings, meterOf(message)), exchange);
}

function* base64Of(bytes: Buffer): Work<Written> {
  const chunks: Buffer[] = [];
  for (let start = 0; start < bytes.length; start += PIECE) {
    chunks.push(Buffer.from(bytes.toString('base64', start, start + PIECE), 'latin1'));
    yield;
  }
  return chunks;
}

function* fill(
  xml: Written,
  placeholder: string,
  fillings: readonly Written[],
  meter: MemoryMeter,
): Work<Written> {
  const chunks: Uint8Array[] = [];
  let rest = yield* joinChunks(xml);
  for (const filling of fillings) {
    const place = rest.indexOf(placeholder);
    chunks.push(rest.subarray(0, place));
    for (const chunk of filling) {
      meter.take(chunk.length);
      chunks.push(chunk);
    }
    rest = rest.subarray(place + placeholder.length);
    yield;
  }
  chunks.push(rest);
  return chunks;
}
