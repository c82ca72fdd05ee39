import { type ArrivingParts, Attachment, type HeaderMap } from '@phasewire/core';
import {
  bareId,
  limitExceeded,
  missingPart,
  percentDecoded,
  type Producer,
  type Spool,
  SpooledSource,
} from '@phasewire/core/internal';
import type { MultipartParser } from './parser.js';
import { type TransferDecoder, transferDecoder } from './transfer-encoding.js';

/** A source may give a whole message at once, which is not to be decoded or spooled in one piece. */
const LARGEST_CHUNK = 1024 * 1024;

/** A part that has arrived, or that something refers to. */
class Part {
  headers: HeaderMap | undefined;
  /** The ids that it may come with, if it is referred to before it has come. */
  expectedAs: readonly string[] = [];
  readonly source: SpooledSource;
  readonly attachment: Attachment;

  constructor(
    id: string | undefined,
    spool: Spool,
    producer: Producer,
    readonly arrival: () => Promise<void>,
  ) {
    this.source = new SpooledSource(spool, producer);
    this.attachment = new Attachment(this.source, id, this);
  }
}

/** What a flow tells its owner. */
export interface FlowHooks {
  /** What to throw for an error in the message. */
  blame(error: unknown): unknown;
  /** Runs when a part has been read from, kept or disposed of, or the wire has moved. */
  changed(): void;
}

/** Moves parts from the wire to their readers, as far as the readers ask, so that they can be read in any order. */
export class PartFlow implements ArrivingParts {
  /** Left out when the parts are listed. */
  root: Attachment | undefined;
  /** Whether parts that nobody reads are dropped, rather than spooled, once they outgrow memory. */
  dropsUnread = false;
  readonly #arrived: Part[] = [];
  readonly #byId = new Map<string, Part>();
  /** Parts that are referred to and have not come, under each id that they may come with. */
  readonly #expected = new Map<string, Part>();
  #expectedCount = 0;
  /** A part stays settled, so each is dropped from here once it is found to be. */
  readonly #unsettled: Part[] = [];
  #current: { part: Part; decode: TransferDecoder; size: number } | undefined;
  #stepping: Promise<void> | undefined;
  #outcome: { error?: unknown } | undefined;
  #searchers = 0;
  #hasReferredPart = false;
  readonly #producer: Producer;

  constructor(
    private readonly parser: MultipartParser,
    private readonly spool: Spool,
    private readonly hooks: FlowHooks,
  ) {
    this.#producer = { ...hooks, pull: () => this.step() };
  }

  get arrived(): Attachment[] {
    return this.#arrived.map(({ attachment }) => attachment).filter((attachment) => attachment !== this.root);
  }

  /** Whether the wire has ended, well or badly. */
  get isOver(): boolean {
    return this.#outcome !== undefined;
  }

  /** Whether a reader is waiting for the wire. */
  get isWaiting(): boolean {
    return this.#stepping !== undefined;
  }

  /** Whether the wire can move on without touching the disk. */
  get hasRoom(): boolean {
    return !this.isOver && (this.#current?.part.source.hasRoom ?? true);
  }

  /** Whether parts are referred to, and none of them has come. */
  get awaitsFirstReference(): boolean {
    return this.#expected.size > 0 && !this.#hasReferredPart;
  }

  /** Whether nobody needs the wire or the spool any more. */
  get isSettled(): boolean {
    while (this.#unsettled.at(-1)?.source.isSettled) this.#unsettled.pop();
    return this.#unsettled.length === 0 && (this.isOver || this.#searchers === 0);
  }

  /** Moves the wire on by one chunk or one part's headers. Callers at the same time share the step. It never rejects. */
  step(): Promise<void> {
    return (this.#stepping ??= this.#advance());
  }

  throwIfFailed(): void {
    if (this.#outcome && 'error' in this.#outcome) throw this.#outcome.error;
  }

  /** The part at a place in wire order, the root included. */
  async at(position: number): Promise<Attachment | undefined> {
    return (await this.#search(() => this.#arrived[position]))?.attachment;
  }

  async find(ids: readonly string[]): Promise<Attachment | undefined> {
    return (await this.#search(() => lookUp(this.#byId, ids)))?.attachment;
  }

  expect(ids: readonly [string, ...string[]]): Attachment {
    const known = lookUp(this.#byId, ids) ?? lookUp(this.#expected, ids);
    if (known && known.attachment !== this.root) {
      this.#hasReferredPart ||= known.headers !== undefined;
      return known.attachment;
    }
    this.throwIfFailed();
    if (known ?? this.isOver) throw this.hooks.blame(missingPart(ids[0]));
    const { parts } = this.spool.limits;
    if (++this.#expectedCount > parts) {
      throw this.hooks.blame(limitExceeded('The number of parts', 'parts', parts));
    }
    const part = this.#makePart(ids[0]);
    for (const id of ids) this.#expected.set(id, part);
    part.expectedAs = ids;
    return part.attachment;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Attachment> {
    this.#searchers++;
    try {
      for (let position = 0, part; (part = await this.at(position)); position++) {
        if (part !== this.root) yield part;
      }
    } finally {
      this.#searchers--;
      this.hooks.changed();
    }
  }

  /** Ends every part that is neither kept nor plain memory. */
  async close(reason: unknown): Promise<void> {
    this.#outcome ??= { error: reason };
    await Promise.all(
      [...this.#arrived, ...this.#expected.values()].map(({ source }) => source.expire(reason)),
    );
  }

  async #search(look: () => Part | undefined): Promise<Part | undefined> {
    this.#searchers++;
    while (!look() && !this.isOver) await this.step();
    this.#searchers--;
    const part = look();
    if (!part) this.throwIfFailed();
    return part;
  }

  #makePart(id: string | undefined): Part {
    const part = new Part(id, this.spool, this.#producer, async () => {
      await this.#search(() => part.headers && part);
    });
    this.#unsettled.push(part);
    return part;
  }

  async #advance(): Promise<void> {
    try {
      // The await comes first in any case, so that `step` has stored this promise before it is cleared.
      await (this.isOver ? undefined : this.#move());
    } catch (cause) {
      this.#outcome ??= { error: this.hooks.blame(cause) };
      for (const { source } of [...this.#arrived, ...this.#expected.values()]) {
        source.fail(this.#outcome.error);
      }
    }
    this.#stepping = undefined;
    this.hooks.changed();
  }

  async #move(): Promise<void> {
    const current = this.#current;
    if (current) {
      // Reading ahead stops where memory does, so it must not be given more than fits.
      const room = this.hasRoom ? Math.ceil(this.spool.freeMemory) : Infinity;
      const chunk = await this.parser.read(Math.min(room, LARGEST_CHUNK));
      const content = current.decode(chunk);
      const { attachmentSize } = this.spool.limits;
      current.size += content.length;
      const isRoot = current.part.attachment === this.root;
      if (current.size > attachmentSize && !isRoot) {
        throw limitExceeded('The size of an attachment', 'attachmentSize', attachmentSize);
      }
      await current.part.source.append(content, this.dropsUnread);
      if (chunk) return;
    }
    // The next headers come before this part's end, so that whoever reads in wire order finds each part ready.
    const headers = await this.parser.nextPart();
    if (current) this.#end(current.part);
    if (this.isOver) return;
    if (headers) this.#begin(headers);
    else this.#finish();
  }

  #end({ source, attachment }: Part): void {
    source.end();
    // The root has a limit of its own, so the memory for spooling is left to the other parts.
    if (attachment === this.root) this.spool.freeMemory += source.buffered?.length ?? 0;
  }

  #begin(headers: HeaderMap): void {
    const decode = transferDecoder(headers.get('content-transfer-encoding'));
    headers.delete('content-transfer-encoding');
    const id = bareId(headers.getAll('content-id')[0] ?? '');
    const ids = id === '' ? [] : [id, percentDecoded(id)];
    const expected = lookUp(this.#expected, ids);
    for (const key of expected?.expectedAs ?? []) this.#expected.delete(key);
    const part = expected ?? this.#makePart(ids[0]);
    part.headers = headers;
    this.#hasReferredPart ||= expected !== undefined;
    for (const key of ids) if (!this.#byId.has(key)) this.#byId.set(key, part);
    this.#arrived.push(part);
    this.#current = { part, decode, size: 0 };
  }

  #finish(): void {
    const [missing] = this.#expected.values();
    if (missing) throw missingPart(missing.attachment.id);
    this.#outcome = {};
  }
}

function lookUp(parts: ReadonlyMap<string, Part>, ids: readonly string[]): Part | undefined {
  return ids.map((id) => parts.get(id)).find(Boolean);
}
