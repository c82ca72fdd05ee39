import { type Attachment, Key, type Message } from '@phasewire/core';
import { MemoryMeter, noteDeviation, runInSlices, type Work } from '@phasewire/core/internal';
import type { BinaryHandling } from '@phasewire/schema';
import { type DecodeOptions, Encoding } from '@phasewire/schema/internal';
import type { XmlWriter } from '@phasewire/xml';
import { SETTINGS } from '../settings.js';
import type { Written } from '../envelope/written-envelope.js';
import { Outflow } from '../streaming/outflow.js';
import { PendingXml } from '../streaming/pending-xml.js';
import { STREAMING } from '../streaming/plan.js';
import { readLateFault } from './late-fault.js';

/** On a message, from a feature such as `mtom()`: how its binary values travel other than inline. */
export const BinaryValues = new Key<BinaryHandling>('BinaryValues');

/** About what a part takes beside its content. */
const A_PART = 1024;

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
  const wantsAnyPart = validation.unreadable === 'skip' && !message.get(STREAMING)?.hasRows;
  const readSkipped = message.exchange.side === 'client' && !wantsAnyPart ? readLateFault : undefined;
  return {
    findType: contract?.findType,
    binary,
    meter: meterOf(message),
    onDeviation,
    readSkipped,
    ...validation,
  };
}

/** Runs an encoder for a message, and gives its XML to `use`. That is pending if it has content which is not in memory. */
export function encode(
  message: Message,
  write: (encoding: Encoding) => Work,
  use: (xml: Written | PendingXml) => Promise<void> | void,
  isEncoded = false,
): Promise<void> | void {
  const { contract, omitRequired } = message.require(SETTINGS);
  const meter = meterOf(message);
  const outflow = new Outflow(message, meter, isEncoded);
  const handling = message.get(BinaryValues);
  let partMeter: MemoryMeter | undefined;
  const writeElement = (attachment: Attachment, target: XmlWriter): boolean => {
    if (handling?.writeElement?.(attachment, target)) {
      // The parts of rows wait in memory until the envelope has left.
      if (outflow.hasRows) (partMeter ??= meterOf(message)).take(A_PART + (attachment.buffered?.length ?? 0));
      return true;
    }
    if (attachment.buffered) {
      // A peer can refer to one part any number of times.
      meter.take(attachment.buffered.length);
      return false;
    }
    target.text(outflow.defer(attachment));
    // A cursor's large object may be readable only until the next row is pulled.
    if (outflow.hasRows) encoding.pauseSoon();
    return true;
  };
  const encoding: Encoding = new Encoding(outflow.writer, {
    findType: contract?.findType,
    omitRequired,
    binary: { attach: handling?.attach, writeElement },
    meter,
    outlet: outflow,
  });
  const work = write(encoding);
  return runInSlices(outflow.begin(work), message.exchange, () =>
    use(outflow.isPending ? outflow.pending(work) : outflow.writer.chunks),
  );
}

/** Like `encode`, for XML that does not stream. `reason` says why, in case it is too large for that. */
export function encodeWhole(
  message: Message,
  reason: string,
  write: (encoding: Encoding) => Work,
  use: (xml: Written) => Promise<void> | void,
): Promise<void> | void {
  return encode(message, write, (xml) =>
    xml instanceof PendingXml ? xml.readAll(reason).then(use) : use(xml),
  );
}
