// By name, since a test's fake timers replace the global one.
import { setImmediate } from 'node:timers';
import type { Attachment, Message } from '@phasewire/core';
import {
  type ItemSource,
  type MemoryMeter,
  OpenSources,
  pauseIfDue,
  type Work,
} from '@phasewire/core/internal';
import type { Outlet } from '@phasewire/schema/internal';
import { CodecWriter } from '@phasewire/xml/internal';
import { InlineValues } from './inline-values.js';
import { neededWhole } from './needed-whole.js';
import { PendingXml } from './pending-xml.js';

/** The bytes that are collected before they leave, unless the source has to wait. */
const CHUNK = 64 * 1024;

/** Why a Body in the SOAP encoding does not stream. */
export const IS_ENCODED = 'the SOAP encoding is written as a tree';

/** Runs an encoding as far as its first source of items, and from there on as fast as its XML is read. */
export class Outflow implements Outlet {
  readonly writer = new CodecWriter();
  #inline: InlineValues | undefined;
  #hasRows = false;
  #hasWholeRow = false;
  #flushedSize = 0;
  /** Whether a turn of the event loop has ended since a row was written, or will. */
  #turn: 'ending' | 'ended' | undefined;
  #wake: (() => void) | undefined;

  /** Where the XML `isEncoded`, another writer has it until the end. */
  constructor(
    private readonly message: Message,
    private readonly meter: MemoryMeter,
    private readonly isEncoded: boolean,
  ) {}

  get sources(): OpenSources {
    return OpenSources.of(this.message.exchange);
  }

  /** Whether some of the content is still to be pulled. */
  get isPending(): boolean {
    return this.#hasRows || this.#inline !== undefined;
  }

  get hasRows(): boolean {
    return this.#hasRows;
  }

  reach(source: ItemSource): boolean {
    this.sources.checkUnread(source);
    if (this.#hasRows) return false;
    this.sources.watch(this.message.values);
    return (this.#hasRows = true);
  }

  wrote(size: number): void {
    this.#hasWholeRow = true;
    if (this.isEncoded && size > this.message.exchange.limits.bodySize) {
      throw neededWhole(this.message, IS_ENCODED);
    }
    if (this.#turn) return;
    this.#turn = 'ending';
    setImmediate(() => {
      this.#turn = 'ended';
      this.#wake?.();
    });
  }

  /** Gives the text that stands for a binary value until that is read. */
  defer(attachment: Attachment): string {
    this.#inline ??= new InlineValues(this.sources);
    this.#inline.add(attachment);
    return this.#inline.placeholder;
  }

  /** Does an encoding until it ends, or comes to a source of items. */
  *begin(work: Work): Work {
    while (!work.next().done && !this.#hasRows) yield;
  }

  /** The XML of an encoding that has been begun. */
  pending(work: Work): PendingXml {
    const written = this.writer.chunks.reduce((size, { length }) => size + length, 0);
    const growth = this.#hasRows ? undefined : this.#inline?.growth;
    const size = growth === undefined ? undefined : written + growth;
    return new PendingXml(this.message, this.#chunks(work), { hasRows: this.#hasRows, written, size });
  }

  async *#chunks(work: Work): AsyncIterable<Uint8Array> {
    for (;;) {
      let step;
      try {
        step = work.next();
      } catch (error) {
        // The peer gets the rows before a failure. One that comes before any row can still become a fault.
        if (this.#hasWholeRow && !this.#hasValuesWaiting) yield* this.#flushEarly();
        throw error;
      }
      if (step.done) break;
      if (step.value) yield* this.#flushWhile(step.value);
      else if (this.writer.size - this.#flushedSize >= CHUNK || this.#hasValuesWaiting) {
        yield* this.#flushEarly();
      }
      const pause = pauseIfDue();
      if (pause) await pause;
    }
    yield* this.#flush();
  }

  get #hasValuesWaiting(): boolean {
    return this.#inline?.isEmpty === false;
  }

  /** Rows leave as soon as their source makes them wait. */
  async *#flushWhile(pulling: Promise<void>): AsyncIterable<Uint8Array> {
    const state = { isPulling: true };
    void pulling.then(() => {
      state.isPulling = false;
      this.#wake?.();
    });
    while (state.isPulling) {
      if (this.#turn !== 'ended') await new Promise<void>((resolve) => (this.#wake = resolve));
      else {
        this.#turn = undefined;
        yield* this.#flushEarly();
      }
    }
  }

  #flushEarly(): Iterable<Uint8Array> | AsyncIterable<Uint8Array> {
    return this.isEncoded ? [] : this.#flush();
  }

  #flush(): Iterable<Uint8Array> | AsyncIterable<Uint8Array> {
    const chunks = this.writer.flush();
    this.#flushedSize = this.writer.size;
    this.meter.release();
    return this.#inline?.isEmpty === false ? this.#inline.fill(Buffer.concat(chunks)) : chunks;
  }
}
