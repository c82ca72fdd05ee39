import { createHash } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import {
  type Attachment,
  type ByteStream,
  checkOptions,
  PhasewireError,
  type Transport,
  type TransportControl,
  type WireReply,
  type WireRequest,
} from '@phasewire/core';
import { HttpTransport } from '@phasewire/http';
import { createMasking, type Masking, type MaskOptions } from '@phasewire/logging';
import { contentOf, kept } from './storage/content.js';
import { recordingsIn, writeRecording } from './storage/files.js';
import { type Gist, gistOf } from './matching/gist.js';
import { ignoredNames, pathOf } from './options.js';
import { maskMessage, maskRequest } from './storage/stored-message.js';

/** How exchanges are recorded. `mask` and `ignore` are stored with them. */
export interface RecordOptions {
  /** What reaches the partner. Plain HTTP unless given. */
  readonly transport?: Transport | undefined;
  /** Names whose values are masked beside the usual secrets, as for `logging()`. */
  readonly mask?: MaskOptions | undefined;
  /** Elements, attributes, JSON members and fields whose values differ each time, such as a request's own id or time. */
  readonly ignore?: readonly string[] | undefined;
}

/** A transport that calls the partner, and writes each exchange to a folder for `replayFrom`. */
export function recordTo(folder: string | URL, options: RecordOptions = {}): Transport {
  checkOptions('recordTo()', options, ['transport', 'mask', 'ignore']);
  return new Recorder(pathOf(folder), options);
}

class Recorder implements Transport {
  readonly #transport: Transport;
  readonly #mask: MaskOptions;
  readonly #masking: Masking;
  readonly #ignore: readonly string[];
  /** For each request, how often it has been recorded, and the removal of what an earlier run recorded of it. */
  readonly #series = new Map<string, { count: number; readonly cleared: Promise<void> }>();

  constructor(
    private readonly folder: string,
    { transport = new HttpTransport(), mask = {}, ignore }: RecordOptions,
  ) {
    if (typeof transport.send !== 'function') {
      throw new PhasewireError('INVALID_OPTION', 'transport needs a method `send`');
    }
    this.#transport = transport;
    this.#mask = mask;
    this.#masking = createMasking(mask);
    this.#ignore = ignoredNames(ignore);
  }

  trust(address: string): void {
    this.#transport.trust?.(address);
  }

  async send(wire: WireRequest, control: TransportControl): Promise<WireReply> {
    const sent = await kept(wire.body, control);
    const request = await maskRequest(
      wire,
      await contentOf(sent, wire.headers, control),
      this.#masking,
      control,
    );
    const gist = await gistOf(request, this.#ignore, control.limits);
    const { status, headers, body } = await this.#transport.send(
      { ...wire, body: sameAs(wire.body, sent) },
      control,
    );
    const received = await kept(body, control);
    const reply = await maskMessage(
      headers,
      await contentOf(received, headers, control),
      this.#masking,
      control,
    );
    const recording = { mask: this.#mask, ignore: this.#ignore, request, reply: { status, ...reply } };
    await writeRecording(this.folder, await this.#nextName(gist), recording);
    return { status, headers, body: sameAs(body, received) };
  }

  /** The same request gets the same name in each run, so that recording again changes only what the partner has changed. */
  async #nextName({ operation, facts }: Gist): Promise<string> {
    const sorted = [...facts].sort(([one], [other]) => (one < other ? -1 : 1));
    const hash = createHash('sha256').update(JSON.stringify(sorted)).digest('hex').slice(0, 12);
    const stem = `${operation.replace(/\W+/g, '-').replace(/^-|-$/g, '').slice(0, 60)}-${hash}`;
    const series = this.#series.get(stem) ?? { count: 0, cleared: this.#removeSeries(stem) };
    this.#series.set(stem, series);
    const number = ++series.count;
    await series.cleared;
    return `${stem}-${number}`;
  }

  async #removeSeries(stem: string): Promise<void> {
    for (const name of await recordingsIn(this.folder)) {
      if (name.replace(/-\d+$/, '') === stem) {
        await rm(join(this.folder, name), { recursive: true, force: true });
      }
    }
  }
}

/** A body that is framed as the original was. */
function sameAs(original: Uint8Array | ByteStream, copy: Attachment): Uint8Array | ByteStream {
  if (original instanceof Uint8Array) return original;
  return { size: original.size, [Symbol.asyncIterator]: () => copy[Symbol.asyncIterator]() };
}
