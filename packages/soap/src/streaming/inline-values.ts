import type { Attachment } from '@phasewire/core';
import { type OpenSources, toBuffer, uniqueId } from '@phasewire/core/internal';

/** The bytes that become base64 at a time: a multiple of three. */
const PIECE = 48 * 1024;

/** The binary values that are not in memory. Each has a placeholder in the XML until its turn to be sent has come. */
export class InlineValues {
  readonly placeholder = uniqueId();
  /** In the order of their placeholders, from `#next` on. */
  #waiting: Attachment[] = [];
  #next = 0;
  readonly #seen = new Set<Attachment>();
  readonly #repeated = new Set<Attachment>();

  constructor(private readonly sources: OpenSources) {}

  get isEmpty(): boolean {
    return this.#next === this.#waiting.length;
  }

  /** How much longer the XML gets as they are filled in, if all of their sizes are known. */
  get growth(): number | undefined {
    let growth = 0;
    for (const { size } of this.#waiting.slice(this.#next)) {
      if (size === undefined) return undefined;
      growth += 4 * Math.ceil(size / 3) - this.placeholder.length;
    }
    return growth;
  }

  add(attachment: Attachment): void {
    this.#waiting.push(attachment);
    if (attachment.isRepeatable) return;
    this.sources.own(attachment);
    (this.#seen.has(attachment) ? this.#repeated : this.#seen).add(attachment);
  }

  /** Some XML with base64 in place of its placeholders. Nothing is given before the next source has proved readable. */
  async *fill(xml: Buffer): AsyncIterable<Uint8Array> {
    let rest = xml;
    for (
      let place, attachment;
      (place = rest.indexOf(this.placeholder)) >= 0 && (attachment = this.#take());
    ) {
      let before: Buffer | undefined = rest.subarray(0, place);
      rest = rest.subarray(place + this.placeholder.length);
      if (this.#repeated.has(attachment)) await attachment.keep();
      for await (const piece of base64Of(attachment)) {
        if (before) yield before;
        before = undefined;
        if (piece.length > 0) yield piece;
      }
      this.#seen.delete(attachment);
      if (!this.#repeated.has(attachment)) this.sources.forget(attachment);
    }
    yield rest;
  }

  #take(): Attachment | undefined {
    const attachment = this.#waiting[this.#next++];
    if (this.#next >= this.#waiting.length) [this.#waiting, this.#next] = [[], 0];
    return attachment;
  }
}

/** It gives at least one piece, which may be empty. */
async function* base64Of(content: AsyncIterable<Uint8Array>): AsyncIterable<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of content) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : toBuffer(chunk);
    const whole = bytes.length - (bytes.length % 3);
    // A source may fill the same memory again.
    held = Buffer.from(bytes.subarray(whole));
    for (let start = 0; start < whole; start += PIECE) {
      yield Buffer.from(bytes.toString('base64', start, Math.min(start + PIECE, whole)), 'latin1');
    }
  }
  yield Buffer.from(held.toString('base64'), 'latin1');
}
